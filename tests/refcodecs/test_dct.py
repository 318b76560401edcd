import numpy as np
import pytest
import scipy.fft
import scipy.linalg

from refcodecs.dct import dct, dDCT, haar, iDCT, walsh


def test_the_worked_examples_of_the_notes():
    coef = dct(4) @ [1, -2, 1, 3]
    assert coef == pytest.approx([1.5, -2.1184, 2.5, 1.4186], abs=1e-4)
    assert coef @ coef == pytest.approx(15)
    coef = dct(6) @ [12, 10, 15, 10, 15, 13]
    assert coef == pytest.approx([30.61862, -1.85177, 0, -0.40825, 0, 4.68020], abs=1e-5)
    assert (dct(6).T @ coef.round()).round().tolist() == [12, 10, 15, 10, 16, 13]


@pytest.mark.parametrize("N", [1, 2, 7, 8, 33])
def test_a_stack_of_blocks_against_scipy(N):
    blocks = np.random.default_rng(N).integers(0, 256, (3, N, N), dtype=np.uint8)
    coef = scipy.fft.dctn(blocks.astype(float), axes=(1, 2), norm="ortho")
    assert np.allclose(dDCT(blocks, dct(N)), coef)
    assert np.allclose(iDCT(coef, dct(N)), blocks)


@pytest.mark.parametrize("N", [1, 2, 8, 32])
def test_the_rivals(N):
    assert np.allclose(haar(N) @ haar(N).T, np.eye(N))
    rows = np.round(walsh(N) * np.sqrt(N)).tolist()
    assert sorted(rows) == sorted(scipy.linalg.hadamard(N).tolist())

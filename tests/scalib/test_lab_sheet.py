"""Scripts that use scalib and the seven functions in the ways that the lab sheet does."""

import inspect

import numpy as np
import pytest
import scipy.io.wavfile
import skimage.io

from answers import judge
from codeclab.studio import melody
from codeclab.studio.media.samples import photo_path
from refcodecs import dct, pcm, zonal
from scalib import FixedLengthCoder, UniformSQ, signalRange, snr


@pytest.mark.parametrize(
    ("function", "parameters"),
    [
        (pcm.encoderPCM, "data dataRange b"),
        (pcm.decoderPCM, "code dataRange b"),
        (dct.dct, "N"),
        (dct.dDCT, "data C"),
        (dct.iDCT, "coef C"),
        (zonal.encoderDCT, "data dataRange N Nsel b"),
        (zonal.decoderDCT, "code dataRange N Nsel imageShape b"),
    ],
)
def test_signatures(function, parameters):
    assert list(inspect.signature(function).parameters) == parameters.split()


def test_a_wav_is_quantised_coded_and_saved(tmp_path):
    rate, sound = scipy.io.wavfile.read(melody())
    quantiser, coder = UniformSQ(3, signalRange(sound)), FixedLengthCoder(8)
    received = coder.decode(coder.encode(quantiser.encode(sound)))
    scipy.io.wavfile.write(tmp_path / "q.wav", rate, quantiser.decode(received).astype(sound.dtype))
    saved = scipy.io.wavfile.read(tmp_path / "q.wav")[1]
    assert len(np.unique(saved)) == 8
    assert np.abs(saved - sound.astype(int)).max() <= 2**16 / 8 / 2


def test_a_centred_float_photo_goes_through_the_dct_codec():
    photo = skimage.io.imread(photo_path("chelsea"), as_gray=True)  # 300 x 451
    code = zonal.encoderDCT(photo - 0.5, (-0.5, 0.5), 8, 4, 8)
    assert snr(photo, zonal.decoderDCT(code, (-0.5, 0.5), 8, 4, photo.shape, 8) + 0.5) > 26


def test_answers_built_on_scalib_as_the_sheet_suggests_pass():
    source = """
import numpy as np
from scalib import *

def encoderPCM(data, dataRange, b):
    return FixedLengthCoder(b).encode(UniformSQ(b, dataRange).encode(data))

def decoderPCM(code, dataRange, b):
    return UniformSQ(b, dataRange).decode(FixedLengthCoder(b).decode(code))

def wide(dataRange, N):
    peak = N * max(abs(dataRange[0]), abs(dataRange[1]))
    return -peak, peak

def encoderDCT(data, dataRange, N, Nsel, b):
    padded = np.pad(data, [(0, -side % N) for side in data.shape])
    blocks = partitionImage(padded, N, N).reshape(-1, N, N)
    return encoderPCM([dDCT(X, dct(N))[:Nsel, :Nsel] for X in blocks], wide(dataRange, N), b)

def decoderDCT(code, dataRange, N, Nsel, imageShape, b):
    zones = decoderPCM(code, wide(dataRange, N), b).reshape(-1, Nsel, Nsel)
    return composeImage([iDCT(np.pad(z, (0, N - Nsel))) for z in zones], N, N, imageShape)
"""
    for lab, names in {"pcm": "encoderPCM decoderPCM", "zonal": "encoderDCT decoderDCT"}.items():
        for name in names.split():
            verdict = judge(lab, source).verdict(name)
            assert verdict.passed, verdict

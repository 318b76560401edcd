from codeclab.checking.kit import expect


def test_double(double, rng):
    for x in (3, int(rng.integers(10**6))):
        expect(double(x), x + x, causes={"That is the square.": x * x})


def test_quadruple(quadruple):
    assert quadruple(5) == 20, "Four fives are twenty."

def double(x: int) -> int:
    """Return twice x. Not allowed: numpy.multiply, scipy.fft, colorsys.rgb_to_hsv.

    >>> double(4)
    8
    """
    ### BEGIN SOLUTION
    return 2 * x
    ### END SOLUTION


def quadruple(x: int) -> int:
    """Return four times x.

    >>> quadruple(4)
    16
    """
    ### BEGIN SOLUTION
    return double(double(x))
    ### END SOLUTION

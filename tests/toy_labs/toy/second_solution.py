def double(x):
    return x + x


def quadruple(x):
    return x << 2

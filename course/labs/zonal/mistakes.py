"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.pcm import cell_centre, cell_index, decoderPCM, encoderPCM, from_bits, to_bits
from refcodecs.zonal import from_blocks, to_blocks


@mistake("to_blocks", "whose last blocks hold padding")
def no_padding(image, N):
    rows, columns = image.shape
    return image.reshape(rows // N, N, columns // N, N).swapaxes(1, 2).reshape(-1, N, N)


@mistake("to_blocks", "add nothing to a side")
def pads_a_whole_block(image, N):
    padded = np.pad(image, [(0, N - side % N) for side in image.shape], mode="edge")
    return padded.reshape(len(padded) // N, N, -1, N).swapaxes(1, 2).reshape(-1, N, N)


@mistake("to_blocks", "not with zeros")
def pads_with_zeros(image, N):
    padded = np.pad(image, [(0, -side % N) for side in image.shape])
    return padded.reshape(len(padded) // N, N, -1, N).swapaxes(1, 2).reshape(-1, N, N)


@mistake("to_blocks", "strips")
def plain_reshape(image, N):
    return np.pad(image, [(0, -side % N) for side in image.shape], mode="edge").reshape(-1, N, N)


@mistake("from_blocks", "crop")
def no_cropping(blocks, imageShape):
    N = blocks.shape[1]
    down = -(-imageShape[0] // N)
    return blocks.reshape(down, -1, N, N).swapaxes(1, 2).reshape(down * N, -1)


@mistake("keep_zone", "inverted")
def drops_the_zone(image, mask):
    C = dct(len(mask))
    coef = dDCT(to_blocks(image, len(mask)), C)
    coef[:, mask] = 0
    return from_blocks(iDCT(coef, C), image.shape)


def decodes_over_the_samples_range(code, dataRange, N, Nsel, imageShape, b):
    coef = decoderPCM(code, dataRange, b).reshape(-1, Nsel, Nsel)
    return from_blocks(iDCT(coef, dct(N)[:Nsel]), imageShape)


@mistake("encoderDCT", "reach N times as far", decoderDCT=decodes_over_the_samples_range)
def quantises_over_the_samples_range(data, dataRange, N, Nsel, b):
    coef = dDCT(to_blocks(data, N), dct(N))
    return encoderPCM(coef[:, :Nsel, :Nsel], dataRange, b)


@mistake("encoderDCT", "keep only Nsel x Nsel")
def writes_the_zeros_too(data, dataRange, N, Nsel, b):
    middle, reach = np.mean(dataRange), N * np.ptp(dataRange) / 2
    coef = dDCT(to_blocks(data - middle, N), dct(N))
    coef[:, Nsel:] = coef[:, :, Nsel:] = 0
    return to_bits(cell_index(coef, (-reach, reach), 2**b - 1), b)


@mistake("encoderDCT", "wrap round")
def centres_in_uint8(data, dataRange, N, Nsel, b):
    middle, reach = (dataRange[0] + dataRange[1] + 1) // 2, N * np.ptp(dataRange) / 2
    coef = dDCT(to_blocks(data - middle, N), dct(N)[:Nsel])
    return to_bits(cell_index(coef, (-reach, reach), 2**b - 1), b)


@mistake("decoderDCT", "add back the middle")
def stays_centred(code, dataRange, N, Nsel, imageShape, b):
    reach = N * np.ptp(dataRange) / 2
    coef = cell_centre(from_bits(code, b), (-reach, reach), 2**b - 1)
    return from_blocks(iDCT(coef.reshape(-1, Nsel, Nsel), dct(N)[:Nsel]), imageShape)


@mistake("decoderDCT", "centre of its cell")
def thresholds_as_levels(code, dataRange, N, Nsel, imageShape, b):
    reach = N * np.ptp(dataRange) / 2
    coef = from_bits(code, b).reshape(-1, Nsel, Nsel) * 2 * reach / (2**b - 1) - reach
    return from_blocks(iDCT(coef, dct(N)[:Nsel]), imageShape) + np.mean(dataRange)


@mistake("coefficient_variances", "mean must be removed")
def mean_never_removed(image, N):
    return np.mean(dDCT(to_blocks(image, N), dct(N)) ** 2, axis=0)


@mistake("coefficient_variances", "axis=0")
def no_axis(image, N):
    return np.var(dDCT(to_blocks(image, N), dct(N)))


@mistake("allocate_bits", "divide that error by 4")
def halves_the_error(variances, total):
    bits = np.zeros(variances.shape, dtype=int)
    for _ in range(total):
        bits.flat[np.argmax(variances / 2.0**bits)] += 1
    return bits


@mistake("allocate_bits", "add up to the total")
def rounds_the_formula(variances, total):
    logs = np.log2(variances) / 2
    return np.round(total / variances.size + logs - logs.mean()).clip(0).astype(int)


@mistake("keep_largest", "by magnitude")
def ranks_by_value(image, N, k):
    coef = dDCT(to_blocks(image, N), dct(N))
    for block in coef:
        block.flat[np.argsort(-block.ravel())[k:]] = 0
    return from_blocks(iDCT(coef, dct(N)), image.shape)


@mistake("keep_largest", "[-0:]")
def minus_zero(image, N, k):
    coef = dDCT(to_blocks(image, N), dct(N))
    for block in coef:
        block.flat[np.argsort(np.abs(block.ravel()))[:-k]] = 0
    return from_blocks(iDCT(coef, dct(N)), image.shape)


@mistake("from_blocks", "not the number down")
def strides_by_the_rows(blocks, imageShape):
    N = blocks.shape[1]
    down, across = (-(-side // N) for side in imageShape)
    image = np.block([[blocks[i * down + j] for j in range(across)] for i in range(down)])
    return image[: imageShape[0], : imageShape[1]]


@mistake("keep_zone", "element by element")
def elementwise(image, mask):
    C = dct(len(mask))
    return from_blocks(C.T * (C * to_blocks(image, len(mask)) * C.T * mask) * C, image.shape)


@mistake("decoderDCT", "half the range's width")
def adds_the_half_width(code, dataRange, N, Nsel, imageShape, b):
    half = np.ptp(dataRange) / 2
    coef = cell_centre(from_bits(code, b), (-N * half, N * half), 2**b - 1)
    return from_blocks(iDCT(coef.reshape(-1, Nsel, Nsel), dct(N)[:Nsel]), imageShape) + half


@mistake("allocate_bits", "anew with every bit")
def divides_the_running_error(variances, total):
    bits, error = np.zeros(variances.size, dtype=int), variances.flatten()
    for _ in range(total):
        i = np.argmax(error)
        bits[i] += 1
        error[i] /= 4.0 ** bits[i]
    return bits.reshape(variances.shape)


NEGATIVE = "NumPy works out any negative length"
EQUIVALENT = {
    "to_blocks: grid = padded.reshape(len(padded) // N, N, -2, N)": NEGATIVE,
    "to_blocks: return grid.swapaxes(1, 2).reshape(-2, N, N)": NEGATIVE,
    "from_blocks: N = blocks.shape[2]": "blocks are square",
    "from_blocks: grid = blocks.reshape(down, -2, N, N).swapaxes(1, 2)": NEGATIVE,
    "from_blocks: return grid.reshape(down * N, -2)[:rows, :columns]": NEGATIVE,
    "decoderDCT: ids = from_bits(code, b).reshape(-2, Nsel, Nsel)": NEGATIVE,
    "decoderDCT: return data": "clipping is optional",
    "keep_largest: coef = dDCT(to_blocks(image, N), C).reshape(-2, N * N)": NEGATIVE,
    "keep_largest: return from_blocks(iDCT(coef.reshape(-2, N, N), C), image.shape)": NEGATIVE,
}

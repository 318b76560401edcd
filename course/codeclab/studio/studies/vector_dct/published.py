"""The thesis's figures. They serve only to be set beside ours."""

# Section 5.3
COUPLING = {"vector DCT, C0": 0.997, "vector DCT, C63": 0.335, "block DCT, C63": 0.021}
DC_SHARE = 62.25
ERROR_LINES = {  # bits a vector: (slope, intercept)
    1: (-0.5686, 1.1237),
    2: (-0.7907, 1.1626),
    3: (-0.9070, 1.0600),
    4: (-0.9178, 0.9316),
    5: (-0.8229, 0.8197),
    6: (-0.6223, 0.7080),
}

# Section 5.4: the test SNR is 0.1 to 0.2 dB below the design SNR. This is the upper end.
TRAINING_GAP = 0.2

# Section 5.5: the bits a vector from which classified VQ is ahead, by (source, classifier, Huffman)
CROSSINGS = {
    ("C0", "gi", False): 3.5,
    ("C0", "ao", False): 3.5,
    ("C0", "gi", True): 5.5,
    ("C1", "ao", False): 4.5,
    ("C63", "gi", False): 2.5,
    ("C63", "gi", True): 2.5,
}
AO_OVER_GI_TIME = 20
CVQ_OVER_VQ_TIME = 0.5

# Tables 5.6.2 and 5.6.3: for each image, (PSNR in dB, bits a pixel)
VQ = {
    "Girl": (28.0538, 0.375),
    "Lady": (26.1632, 0.375),
    "Lena": (29.1547, 0.375),
    "Peppers": (28.7946, 0.375),
}
CVQ = {
    "Girl": (28.9292, 0.2495),
    "Lady": (27.1461, 0.3127),
    "Lena": (31.3803, 0.2324),
    "Peppers": (30.1514, 0.2803),
}
FINE_CVQ = {
    "Girl": (33.9896, 0.4864),
    "Lady": (34.8276, 0.5541),
    "Lena": (38.8757, 0.4632),
    "Peppers": (38.7625, 0.5173),
}

# Section 5.6: the per cent of the blocks that keep (4, all 64) coefficients
MASK_USE = {"Girl": (7, None), "Lena": (10, 56), "Peppers": (3, None)}

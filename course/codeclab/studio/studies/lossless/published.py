"""The lossless thesis's figures. They are used for nothing but the comparison."""

# Its four ordinary photos, and the files that they are. It does not say where they came from:
# "Alemania" and "Loros" have the sizes and the entropies of these two Kodak photos.
IMAGES = {
    "Alemania": ["kodim08"],
    "Lena": ["lena"],
    "Loros": ["kodim23"],
    "Pimientos": ["peppers"],
}
KINDS = ("the thesis's burns, mean", "the thesis's photos, mean", "the thesis's fractals, mean")

# Bits per pixel: for each of IMAGES, and then for each of KINDS. Tables 7-4 to 7-20.
_RATES = {
    "SLCIC": (12.34, 14.98, 10.10, 16.33, 4.60, 13.44, 10.08),
    "8 neighbours": (13.43, 15.49, 10.10, 16.57, 5.61, 13.90, 10.50),
    "arithmetic": (13.23, 14.36, 10.23, 15.79, 7.75, 13.40, 11.98),
    "variable bits": (15.35, 19.07, 11.61, 22.06, 7.74, 17.03, 13.13),
    "MED after": (13.36, 16.04, 11.04, 17.92, 6.46, 14.59, 12.76),
    "MED after, contexts": (13.48, 16.04, 11.04, 17.93, 6.18, 14.62, 11.74),
    "MED alone": (11.92, 14.41, 9.85, 15.89, 5.99, 13.02, 10.77),
    "average": (11.80, 14.24, 9.60, 15.78, 5.83, 12.86, 9.82),
    "final": (11.83, 14.24, 9.62, 15.74, 5.75, 12.85, 9.50),
    "RGB": (16.49, 14.50, 11.64, 15.59, 7.75, 14.56, 11.14),
    "JPEG-LS": (15.78, 13.62, 10.42, 14.29, 7.32, 13.52, 9.71),
    "JBIG": (17.49, 15.12, 12.06, 15.65, 9.49, 15.08, 11.19),
}
RATES = {
    (coder, name): rate
    for coder, rates in _RATES.items()
    for name, rate in zip([*IMAGES, *KINDS], rates, strict=True)
}

# Of R, G, B, Ys, Is and Qs. Tables 6-2 and 6-3.
ENTROPIES = {
    "Alemania": (7.6, 7.7, 7.6, 7.7, 5.6, 4.3),
    "Lena": (7.3, 7.6, 7.0, 7.4, 6.1, 4.9),
    "Loros": (7.5, 7.5, 7.2, 7.2, 6.4, 5.9),
    "Pimientos": (7.3, 7.5, 7.1, 7.6, 6.5, 6.2),
}

# With 4 neighbours, with 8, and with variable bits. Table 7-10; beside Table 7-6 the thesis says
# that on photos 8 neighbours give as many regions as 4.
REGIONS = {
    "Alemania": (1, 1, 12512),
    "Lena": (12, 12, 21557),
    "Loros": (1, 1, 4369),
    "Pimientos": (2, 2, 17699),
}

# Seconds to encode and to decode Alemania. Tables 7-8, 7-11, 7-14 and 7-18.
SECONDS = {
    "SLCIC": (1, 1),
    "arithmetic": (3, 1),
    "variable bits": (246, 246),
    "MED after": (3, 1),
    "MED alone": (3, 1),
    "average": (3, 1),
    "final": (3, 1),
}

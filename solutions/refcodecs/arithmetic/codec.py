"""The codec `arithmetic`: the format of `huffman`, on this lab's `compress` and `decompress`."""

from refcodecs.huffman.codec import Huffman


class Arithmetic(Huffman):
    name = "arithmetic"


CODECS = [Arithmetic]

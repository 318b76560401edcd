"""The reference of the lab `huffman`."""

from refcodecs.huffman.exercises import *

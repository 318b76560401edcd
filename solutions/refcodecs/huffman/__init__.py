"""Huffman coding.

exercises   what students write
codec       given: the codec `huffman`, made of those
"""

from refcodecs.huffman.exercises import *

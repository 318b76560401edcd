"""JPEG 2000 Part 1 (ITU-T T.800), on the transforms of the lab `wavelets`.

From pixels to bytes:

    encoder, decoder   colour, the pyramid and the quantiser's steps
    layout             how a tile is cut into bands, precincts and code-blocks
    passes, contexts   EBCOT: a code-block's bit planes, as binary decisions
    mq                 the arithmetic coder of those decisions
    truncation         where to cut each block's code, for the least error in a given size
    packets            the pieces of those codes, with their headers
    markers, boxes     the codestream, and the JP2 file around it

Students are given this package. Only `decoder` calls the lab's reference, so the encoder can
run on a student's answers alone.
"""

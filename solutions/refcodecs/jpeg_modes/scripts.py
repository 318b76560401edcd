"""The order of a progressive frame's scans, and the rules that it must keep (T.81, G.1.1.1)."""

from collections.abc import Sequence

import numpy as np

Script = Sequence[tuple[Sequence[int], int, int, int, int]]  # (components, Ss, Se, Ah, Al)

Y, CB, CR, ALL = (0,), (1,), (2,), (0, 1, 2)

SCRIPTS: dict[str, Script] = {
    "mixed": [  # the scans of libjpeg's progressive files
        (ALL, 0, 0, 0, 1),
        (Y, 1, 5, 0, 2),
        (CR, 1, 63, 0, 1),
        (CB, 1, 63, 0, 1),
        (Y, 6, 63, 0, 2),
        (Y, 1, 63, 2, 1),
        (ALL, 0, 0, 1, 0),
        (CR, 1, 63, 1, 0),
        (CB, 1, 63, 1, 0),
        (Y, 1, 63, 1, 0),
    ],
    "spectral": [
        (ALL, 0, 0, 0, 0),
        (Y, 1, 2, 0, 0),
        (CB, 1, 63, 0, 0),
        (CR, 1, 63, 0, 0),
        *((Y, Ss, Se, 0, 0) for Ss, Se in [(3, 5), (6, 14), (15, 63)]),
    ],
    "successive": [
        (ALL, 0, 0, 0, 0),
        *((c, 1, 63, Ah, Al) for Ah, Al in [(0, 3), (3, 2), (2, 1), (1, 0)] for c in (Y, CB, CR)),
    ],
}


def follow(script: Script, components: int) -> bool:
    """Return whether the scans send every bit. Raise ValueError at one that breaks the rules."""
    lowest = np.full((components, 64), -1)  # each coefficient's lowest bit so far
    for n, (indices, Ss, Se, Ah, Al) in enumerate(script, 1):
        chosen = list(indices)
        if not chosen or len(set(chosen) & set(range(components))) < len(chosen):
            raise ValueError(f"scan {n} names its components wrongly")
        if not (Ss == Se == 0 or (1 <= Ss <= Se <= 63 and len(chosen) == 1)):
            raise ValueError(f"scan {n} is neither of DC, nor of a band of one component's AC")
        if not 0 <= Al <= 13 or Ah not in (0, Al + 1):
            raise ValueError(f"scan {n} has impossible bit positions")
        if np.any(lowest[chosen, Ss : Se + 1] != (Ah or -1)) or (Ss and lowest[chosen[0], 0] < 0):
            raise ValueError(f"scan {n} does not follow from the scans before it")
        lowest[chosen, Ss : Se + 1] = Al
    return not lowest.any()


def script_for(script: str | Script, components: int) -> Script:
    """Look a name up, leaving out colour if there is none. Refuse what no decoder could read."""
    if isinstance(script, str):
        if script not in SCRIPTS:
            raise ValueError(f"the scripts with a name are {', '.join(SCRIPTS)}")
        script = [
            (indices[:components], Ss, Se, Ah, Al)
            for indices, Ss, Se, Ah, Al in SCRIPTS[script]
            if min(indices) < components
        ]
    follow(script, components)
    if len({c for indices, *_ in script for c in indices}) < components:
        raise ValueError("the script leaves a component out")
    return [(sorted(indices), Ss, Se, Ah, Al) for indices, Ss, Se, Ah, Al in script]

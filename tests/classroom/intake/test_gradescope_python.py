"""Which Python Gradescope's `setup.sh` settles on, with a stand-in for uv."""

import os
import subprocess

import pytest

from codeclab import files
from codeclab.classroom.release import wheels

UV = r"""#!/usr/bin/env bash
if [ "$1" = venv ]; then
    [[ " $RELEASED " == *" $4 "* ]] || exit 2
    mkdir -p venv/bin
    printf '#!/bin/sh\necho Python %s\n' "$4" > venv/bin/python
    chmod +x venv/bin/python
else
    [[ " $WITH_WHEELS " == *" $(venv/bin/python | cut -d' ' -f2) "* ]]
fi
"""


@pytest.mark.skipif(os.name != "posix", reason="needs bash")
@pytest.mark.parametrize(
    ("with_wheels", "code", "words"),
    [("3.13 3.14", 0, "runs on Python 3.14"), ("3.11", 1, "No Python 3.12 or later")],
)
def test_it_takes_the_newest_python_that_has_the_libraries(tmp_path, with_wheels, code, words):
    files.write(tmp_path / "setup.sh", wheels.script("setup.sh"))
    files.write(uv := tmp_path / "bin" / "uv", UV)
    uv.chmod(0o755)
    env = {
        "PATH": f"{uv.parent}:{os.environ['PATH']}",
        "AUTOGRADER": str(tmp_path),
        "RELEASED": "3.11 3.12 3.13 3.14 3.15",
        "WITH_WHEELS": with_wheels,
    }
    done = subprocess.run(["bash", tmp_path / "setup.sh"], env=env, capture_output=True, text=True)
    assert done.returncode == code and words in done.stdout + done.stderr

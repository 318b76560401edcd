#!/usr/bin/env bash
# Gradescope runs this once, as root, when it builds the autograder's image.
set -euo pipefail
cd "${AUTOGRADER:-/autograder}"

if [ ! -x venv/bin/python ]; then
    python=python3
    if ! python3 -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))'; then
        python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || python=python3.11
        apt-get update
        DEBIAN_FRONTEND=noninteractive apt-get install -y "$python" "$python-venv"
    fi
    "$python" -m venv venv
fi
venv/bin/python -m pip install --quiet source/codeclab-*.whl

#!/usr/bin/env bash
# Gradescope runs this once, as root, when it builds the autograder's image.
set -euo pipefail
cd "${AUTOGRADER:-/autograder}"

# Students write for the Python that they downloaded, and an older one refuses some of its syntax.
# So take the newest for which every library has a wheel. The image's own python3 stays as it is,
# because Gradescope's harness runs on it.
install_newest() {
    if ! command -v uv >/dev/null; then
        python3 -m pip install --quiet --target "$PWD/tools" uv || return 1
        PATH="$PWD/tools/bin:$PATH"
    fi
    export UV_PYTHON_INSTALL_DIR="$PWD/python"
    for minor in {20..12}; do
        rm -rf venv
        uv venv --quiet --python "3.$minor" venv 2>/dev/null || continue
        uv pip install --quiet --python venv/bin/python --only-binary :all: --link-mode copy \
            --compile-bytecode source/codeclab-*.whl && return 0
    done
    rm -rf venv
    return 1
}

if [ -x venv/bin/python ]; then
    venv/bin/python -m pip install --quiet source/codeclab-*.whl
elif ! install_newest; then
    echo "No Python 3.12 or later could be installed. An older one would fail right answers." >&2
    exit 1
fi
echo "The autograder runs on $(venv/bin/python --version)."

# The student's loop on each system that students have: install, start, check, debug, submit.
name: Students

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  loop:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
        include:
          - os: macos-15-intel
            python: "3.13"
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[notebook,author]"
      - run: codeclab start my-course
      - name: Every lab's second solution passes
        run: python -m pytest tests/authoring/test_labs.py -m "not slow" -k second_solution
      - name: The commands, and the notebook in a kernel
        run: python -m pytest tests/student tests/checking/test_like_jupyter.py tests/end_to_end/test_kernel.py

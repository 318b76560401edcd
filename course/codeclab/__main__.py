"""`python -m codeclab` is the `codeclab` command."""

from codeclab.cli import main

main()

"""The reference: one package for each lab, named as the lab, and `common`.

In a lab's `exercises.py`, what stands between `### BEGIN SOLUTION` and `### END SOLUTION` is the
students' to write. This file imports no lab, so that a release can leave labs out.
"""

from refcodecs._moved import keep_old_names

keep_old_names(__name__)

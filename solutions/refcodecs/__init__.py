"""The reference: one module for each lab, named as the lab.

What stands between `### BEGIN SOLUTION` and `### END SOLUTION` is the students' to write.
This file imports nothing, so that a release can leave labs out.
"""

"""Loading answers, running them apart, judging them and explaining the verdict.

Workers import this package, so this file imports nothing.
"""

"""Judging a class's hand-ins."""

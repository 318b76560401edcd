"""The machinery of the course: it builds labs, checks answers and grades classes."""

from refcodecs._moved import keep_old_names

keep_old_names(__name__)

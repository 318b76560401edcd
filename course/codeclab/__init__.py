"""The machinery of the course: it builds labs, checks answers and grades classes."""

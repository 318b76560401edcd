"""Running a student's code apart from the checks: the workers, their limits and confinement."""

"""What students and Gradescope install: the course, without the answers that are withheld."""

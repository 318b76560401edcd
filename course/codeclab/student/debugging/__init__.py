"""`debug`: the failing call in the student's own process, as a script, and the line to look at."""

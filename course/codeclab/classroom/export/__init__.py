"""What leaves the course folder: feedback, the class report and the files for an LMS."""

"""A whole term: every student across every lab, with exams and orals, in one final mark."""

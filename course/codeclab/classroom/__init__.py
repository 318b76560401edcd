"""The instructor's side: hand-ins, marks and feedback."""

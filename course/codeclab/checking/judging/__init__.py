"""From checks and answers to verdicts."""

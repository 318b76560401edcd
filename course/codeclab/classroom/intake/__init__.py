"""From a download and a roster to one hand-in for each student."""

"""The open challenge and its leaderboard."""

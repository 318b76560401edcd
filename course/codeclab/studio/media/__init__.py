"""Image, clip and sound files."""

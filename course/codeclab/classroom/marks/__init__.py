"""Where marks are kept, and the sheets and the gradebook in which they are typed."""

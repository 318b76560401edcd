"""The student's side: a workspace, progress through it, and edits that keep the answers."""

"""The paper's continuum solution, and ours that keeps the jump. Start at continuum.py."""

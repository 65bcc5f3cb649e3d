"""Figures and HTML pages. They show stored tables and compute no physics."""

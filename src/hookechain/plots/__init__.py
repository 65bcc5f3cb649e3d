"""Figures. They draw stored tables and compute no physics."""

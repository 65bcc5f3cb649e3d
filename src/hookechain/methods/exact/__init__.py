"""The discrete solution of a harmonic chain. Start at exact.py."""

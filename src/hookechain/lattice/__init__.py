"""A problem as arrays, what can be observed on it, and averages over time."""

"""Molecular dynamics. It uses no analytic solution, so it is an independent check."""

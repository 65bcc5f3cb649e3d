"""Analytic solutions. Units: m = c = a = k_B = 1, unless a chain says otherwise."""

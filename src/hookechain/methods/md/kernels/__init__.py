"""The compiled code that takes the steps. Only this folder imports numba."""

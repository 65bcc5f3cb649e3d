"""Reading users' files: tables and YAML. Nothing here imports NumPy."""

"""What a notebook calls. The package's own `__init__` exports it."""

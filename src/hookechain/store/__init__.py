"""Result files: where they are, how they are written and read, and their fingerprints."""

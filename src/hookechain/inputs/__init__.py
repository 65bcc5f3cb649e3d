"""Reading users' files: tables and YAML."""

"""The inside of a job: how it starts, and the files that it reads and writes."""

"""What runs inside a job: its ticket, its runner, and the fingerprints of what it writes."""

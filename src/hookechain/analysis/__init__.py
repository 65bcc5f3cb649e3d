"""From temperatures to metrics and verdicts."""

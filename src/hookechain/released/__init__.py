"""What earlier releases offered under names that today's library no longer uses."""

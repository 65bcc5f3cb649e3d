"""What is simulated: frozen, validated values. Nothing here imports numpy."""

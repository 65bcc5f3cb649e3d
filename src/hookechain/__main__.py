"""`python -m hookechain`."""

from hookechain.cli import main

main()

"""`python -m hookechain`."""

from hookechain.run.cli import main

main()

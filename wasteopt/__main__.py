"""`python -m wasteopt`."""

from wasteopt.cli import main

main()

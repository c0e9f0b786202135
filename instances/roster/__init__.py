"""Data and checkers for crew rostering."""

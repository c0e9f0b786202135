"""Data and checkers for facility location and transport."""

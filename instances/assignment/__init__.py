"""Data and checkers for generalised assignment and balancing."""

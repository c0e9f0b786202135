"""Genetic solvers for generalised assignment and balancing."""

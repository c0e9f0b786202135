"""Genetic solvers for a user's own model."""

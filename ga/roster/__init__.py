"""Genetic solvers for crew rostering."""

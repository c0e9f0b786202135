"""Genetic solvers for facility location and transport."""

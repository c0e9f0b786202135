"""Genetic solvers for routing between stops and along streets."""

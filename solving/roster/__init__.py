"""Solvers made of solvers, for crew rostering."""

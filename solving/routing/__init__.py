"""Solvers made of solvers, for routing between stops and along streets."""

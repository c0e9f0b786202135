"""Constructions and searches for generalised assignment and balancing."""

"""Exact solving of generalised assignment and balancing."""

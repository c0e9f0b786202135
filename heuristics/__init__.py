"""Constructions, compiled local search, and online policies."""

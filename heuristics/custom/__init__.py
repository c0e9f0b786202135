"""Searches that know a model only as a sparse matrix."""

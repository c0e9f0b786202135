"""Exact solving of a user's own model."""

"""Exact solving of crew rostering."""

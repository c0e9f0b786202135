"""Exact solving of facility location and transport."""

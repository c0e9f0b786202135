"""Exact solving of routing between stops and along streets."""

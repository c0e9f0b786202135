"""Instances too large for a table of all pairs, which are searched one part at a time."""

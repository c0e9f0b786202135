"""Constructions and searches for routing between stops and along streets."""

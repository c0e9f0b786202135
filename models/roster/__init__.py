"""The models of crew rostering."""

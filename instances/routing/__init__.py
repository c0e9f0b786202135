"""Data and checkers for routing between stops and along streets."""

"""The model of `roster-month`."""

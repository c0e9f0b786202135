"""The part of a report that says how the results depend on the data."""

"""Data and the checker of `roster-month`, which staffs every team on every day of a month."""

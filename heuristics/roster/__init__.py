"""The subproblems of `roster-month`."""

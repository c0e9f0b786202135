"""The subproblems of `network`."""

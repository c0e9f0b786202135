"""The catalogue of problems and solvers, and one run: load, solve, check."""

"""The catalogue of problems and solvers, and the way from a file to runs, a store and a report."""

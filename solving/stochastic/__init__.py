"""Two-stage stochastic programmes: reading SMPS, the solver `auto`, and assessing a solution."""

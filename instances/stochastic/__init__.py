"""Two-stage stochastic programmes, made of a deterministic instance and scenarios of its data."""

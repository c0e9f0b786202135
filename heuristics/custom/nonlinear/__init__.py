"""What the search on a model's matrix needs in order to handle nonlinear terms."""

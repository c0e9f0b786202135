"""The models of generalised assignment and balancing."""

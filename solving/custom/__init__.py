"""Loading and solving a user's own model."""

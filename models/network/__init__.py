"""The model of `network`."""

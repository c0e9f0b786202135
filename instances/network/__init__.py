"""Data and the checker of `network`, the design of a whole waste network over several periods."""

"""OpenStreetMap extracts, as a refuse truck sees them."""

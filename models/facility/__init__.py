"""The models of facility location and transport."""

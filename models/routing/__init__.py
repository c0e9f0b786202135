"""The models of routing between stops and along streets."""

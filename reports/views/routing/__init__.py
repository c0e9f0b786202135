"""Tables and pictures for routing between stops and along streets."""

"""Reading text, YAML and tables as people really save them, and writing them safely."""

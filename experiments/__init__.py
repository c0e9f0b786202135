"""From an experiment file to its grid, its runs and its store; and the bundled studies."""

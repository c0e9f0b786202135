"""The GAs for two-stage programmes, which evolve the first stage alone."""

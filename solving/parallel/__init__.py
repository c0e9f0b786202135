"""Give one run several cores, by helper processes that talk through `core.communicator`."""

"""Today's routes, and the rules on how a plan may differ from them or divide the town."""

"""Problem data, the files it comes from, and the checkers that score solutions."""

"""Two-stage programmes: the scenarios' forms, the extensive form, recourse, and L-shaped cuts."""

"""Data and checkers for a user's own model."""

from wasteopt.instances.pyomo_import import import_pyomo

import_pyomo()

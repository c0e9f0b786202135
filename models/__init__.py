"""One Pyomo model for each problem, with the function that binds its data."""

from wasteopt.instances.pyomo_import import import_pyomo

import_pyomo()

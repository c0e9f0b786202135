"""From a model to its linear form to HiGHS: proofs, fronts and the compiled LP."""

from wasteopt.instances.pyomo_import import import_pyomo

import_pyomo()

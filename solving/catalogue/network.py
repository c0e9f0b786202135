"""The entry of waste network design."""

from typing import TYPE_CHECKING

from wasteopt.solving.catalogue.generic import model_only
from wasteopt.solving.catalogue.lazy import heuristics, instances, models, solving

if TYPE_CHECKING:
    import wasteopt.heuristics.network.subproblems
    import wasteopt.instances.network.checks
    import wasteopt.instances.network.reading
    import wasteopt.models.network.formulation
    import wasteopt.solving.choices


NETWORK = model_only(
    "Plan which facilities to build, and when, for several streams of waste",
    reader=lambda: instances.network.reading,
    checker=lambda: instances.network.checks.check,
    formulation=lambda: models.network.formulation,
    decomposition=lambda: heuristics.network.subproblems,
    choices=lambda: solving.choices.of_network,
    size=lambda data: (len(data.sources), "sources"),
)

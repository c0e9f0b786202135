"""Plan an experiment's sensitivity analyses: its designs and its break-even searches."""

from dataclasses import dataclass, field

from wasteopt.core.errors import InputError
from wasteopt.experiments.cases import Case
from wasteopt.experiments.sensitivity.break_even import factor_of
from wasteopt.experiments.sensitivity.designs import Design, design_of, grid_design
from wasteopt.experiments.sensitivity.factors import Factor
from wasteopt.experiments.spec import Experiment, InstanceEntry


@dataclass(frozen=True)
class Search:
    """One parameter of an entry's `break_even`, on one of its cases."""

    case: Case
    title: str
    factor: Factor


@dataclass
class Studied:
    """An experiment's cases, with the samples of its designs, and what is to be made of them."""

    cases: list[Case] = field(default_factory=list)
    designs: list[Design] = field(default_factory=list)
    searches: list[Search] = field(default_factory=list)

    def add(self, spec: Experiment, entry: InstanceEntry, grid: list[Case]) -> None:
        """Add the cases of one source of an entry, which has one for each point of its grid."""
        for case in grid:
            design = design_of(case, entry.sensitivity) if entry.sensitivity else None
            self.cases += design.cases if design else [case]
            self.designs += [design] if design else []
            for name, given in entry.break_even.items():
                try:
                    factor = factor_of(case.instance, name, given)
                except InputError as error:
                    raise error.within(f"{case.name}: break_even") from None
                self.searches.append(Search(case, case.title(), factor))
        is_analysed = "sensitivity" in spec.report.automatic and not spec.report.ledger
        is_factorial = grid and not (entry.sensitivity or entry.cases)
        if is_analysed and is_factorial and (design := grid_design(grid)):
            self.designs.append(design)

"""Expand an entry's `sensitivity` into samples, which are then run like any other instance."""

from dataclasses import dataclass, replace
from typing import Any

from wasteopt.core import limits
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, reject, warn
from wasteopt.core.nested import is_number
from wasteopt.core.problem import fingerprint
from wasteopt.experiments.cases import Case
from wasteopt.experiments.points import recordable
from wasteopt.experiments.sensitivity import salib
from wasteopt.experiments.sensitivity.factors import Factor
from wasteopt.experiments.spec import Sensitivity

DEFAULT_SAMPLES = {"morris": 20, "sobol": 256}


@dataclass(frozen=True)
class Design:
    """The cases of one sensitivity analysis. Each has its inputs' values in its `varied`."""

    method: str
    """One of the methods of `Sensitivity`, or `grid` for an ordinary grid over the data."""
    inputs: list[str]
    multipliers: list[str]
    """The inputs whose values multiply an indexed parameter or a column."""
    base: Case | None
    points: list[Case]
    """The case at each point of the design. A case may stand at several."""
    varying: list[str] | None = None
    """One at a time: the input that is varied at each point."""
    unit_points: Floats | None = None
    """For Morris and Sobol: each point as SALib drew it."""

    @property
    def cases(self) -> list[Case]:
        """Each of its cases once, with the base case first."""
        every = [self.base, *self.points] if self.base else self.points
        return list({id(case): case for case in every}.values())


class Sampler:
    """Makes the cases at chosen values of some factors, round a base case."""

    def __init__(self, case: Case, factors: list[Factor]) -> None:
        self.factors = {factor.name: factor for factor in factors}
        self.base = replace(case, varied=case.varied | {f.name: f.base for f in factors})
        source = getattr(case.instance.data, "source", None)
        self._stem = fingerprint([case.digest, getattr(source, "code_digest", "")])
        self._made: dict[str, Case] = {}

    def at(self, values: dict[str, Any]) -> Case:
        """Return the case with these values, and the base's for the other factors.

        Its digest needs no model to be built: it is made of the base case's, the values, and the
        digests of their factors.
        """
        recorded = recordable(values)
        changed = [name for name in values if recorded[name] != self.factors[name].base]
        if not changed:
            return self.base
        settings = [(name, recorded[name], self.factors[name].digest) for name in changed]
        digest = fingerprint([self._stem, settings])
        if digest not in self._made:
            self._made[digest] = replace(
                self.base,
                digest=digest,
                varied=self.base.varied | recorded,
                reference=None,
                changes=[(self.factors[name], values[name]) for name in changed],
            )
        return self._made[digest]


def design_of(case: Case, spec: Sensitivity) -> Design:
    """Return the design that an entry asks for, round one of its cases."""
    factors, faults = [], list[str]()
    for name, given in spec.vary.items():
        try:
            factors.append(Factor.of(case.instance, name, given))
        except InputError as error:
            faults += error.args
    reject(f"{case.name}: sensitivity: {fault}" for fault in faults)
    for message in spec.ignored():
        warn(f"{case.name}: sensitivity: {message}")
    sampler, multipliers = Sampler(case, factors), [f.name for f in factors if f.is_multiplier]
    design = Design(spec.method, list(spec.vary), multipliers, sampler.base, [])
    if spec.method == "one-at-a-time":
        limits.within(spec.steps * len(factors), limits.RUNS, "samples")
        for name in (factor.name for factor in factors if factor.is_idle):
            warn(f"{case.name}: sensitivity: varying {name} changes nothing in the instance")
        steps = [(factor.name, value) for factor in factors for value in factor.levels(spec.steps)]
        points = [sampler.at({name: value}) for name, value in steps]
        return replace(design, points=points, varying=[name for name, _ in steps])
    samples = spec.samples or DEFAULT_SAMPLES[spec.method]
    limits.within(salib.size_of(spec.method, len(factors), samples), limits.RUNS, "samples")
    unit_points = salib.sample(spec.method, len(factors), samples, spec.seed)
    points = [
        sampler.at({factor.name: factor.quantile(share) for factor, share in zip(factors, shares)})
        for shares in unit_points.tolist()
    ]
    return replace(design, points=points, unit_points=unit_points)


def grid_design(cases: list[Case]) -> Design | None:
    """Return an ordinary grid as a design, if it varies numbers and not the instance's size."""
    levels = {name: [case.varied[name] for case in cases] for name in cases[0].varied}
    inputs = [name for name, values in levels.items() if any(v != values[0] for v in values)]
    is_numeric = all(is_number(value) for name in inputs for value in levels[name])
    if not inputs or not is_numeric or len({case.size for case in cases}) > 1:
        return None
    return Design("grid", inputs, [], None, cases)

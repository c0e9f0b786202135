"""Read a two-stage programme from its three SMPS files. HiGHS's reader reads the core."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from wasteopt.core import limits
from wasteopt.core.errors import InputError, reject
from wasteopt.core.problem import fingerprint
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.custom.sources import MatrixSource
from wasteopt.instances.files.text import read_text
from wasteopt.instances.formats import smps
from wasteopt.instances.stochastic.fields import Uncertain
from wasteopt.instances.stochastic.reading import risk_of
from wasteopt.instances.stochastic.scenarios import normalised
from wasteopt.instances.stochastic.stages import ModelStages
from wasteopt.instances.stochastic.two_stage import Scenario, TwoStage

T = TypeVar("T")


def two_stage(base: Custom, path: Path, uncertain: Uncertain) -> TwoStage:
    """Return the programme whose core `base` is, with the two files that lie beside `path`."""
    reject(
        f"uncertain: an SMPS instance has its own stages and scenarios, so it takes no `{key}`"
        for key in sorted(uncertain.model_fields_set - {"risk"})
    )
    program = base.statement().program
    core = smps.Core(program, read_text(path))
    first = _read(path, (".tim", ".time"), lambda text: smps.first_stage(text, program))
    branches = _read(path, (".sto", ".stoch"), lambda text: smps.scenarios(text, core))
    size = len(branches) * len(program.lower)
    limits.within(size, limits.SCENARIO_VARIABLES, "variables in all the scenarios")
    probabilities = normalised([branch.probability for branch in branches])

    def variant(changes: smps.Changes) -> Custom:
        return replace(base, source=MatrixSource(core.changed(changes)), digest="", _stated=[])

    scenarios = tuple(
        Scenario(branch.name, probability, variant(branch.changes))
        for branch, probability in zip(branches, probabilities)
    )
    mean = variant(smps.mean_changes(branches, probabilities, core))
    digest = fingerprint([first, branches])
    return TwoStage(base, risk_of(uncertain), digest, ModelStages(tuple(first)), scenarios, mean)


def _read(core: Path, suffixes: tuple[str, ...], parse: Callable[[str], T]) -> T:
    """Parse the file that has the core's name and one of these suffixes, in either case."""
    candidates = [core.with_suffix(case(s)) for s in suffixes for case in (str.lower, str.upper)]
    if (path := next(filter(Path.is_file, candidates), None)) is None:
        raise InputError(f"an SMPS instance needs the file {candidates[0].name} beside its core")
    try:
        return parse(read_text(path))
    except InputError as error:
        raise error.within(path.name) from None

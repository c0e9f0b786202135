"""Make a two-stage programme of a deterministic instance and its key `uncertain`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from wasteopt.core import limits
from wasteopt.core.errors import InputError, listing, warn
from wasteopt.core.problem import fingerprint
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.facility.checks import check_facility
from wasteopt.instances.facility.location import Facility, Rates
from wasteopt.instances.network import checks as network_checks
from wasteopt.instances.network.data import WasteNetwork
from wasteopt.instances.network.parameters import NetworkParameters
from wasteopt.instances.stochastic.fields import Uncertain
from wasteopt.instances.stochastic.parameters import FacilityParameters, ModelParameters, Parameters
from wasteopt.instances.stochastic.risk import Risk
from wasteopt.instances.stochastic.scenarios import Outcome, is_drawn, mean_settings, read_outcomes
from wasteopt.instances.stochastic.stages import KeyedStages, ModelStages
from wasteopt.instances.stochastic.two_stage import Scenario, TwoStage


def of_model(base: Custom, uncertain: Uncertain, folder: Path) -> TwoStage:
    """Return the programme of a user's model, which is built once for each scenario."""
    if not uncertain.first_stage:
        raise InputError("first_stage: name the variables that are chosen before the scenario")
    stages = ModelStages.named(base, uncertain.first_stage)
    return _two_stage(base, stages, ModelParameters(base), uncertain, folder)


def of_facility(base: Facility, rates: Rates, uncertain: Uncertain, folder: Path) -> TwoStage:
    """Return the programme in which the sites and plants open before the supplies are known."""
    stages = KeyedStages(("open", "open_plants"), check_facility)
    return _of_built_in(base, stages, FacilityParameters(base, rates), uncertain, folder)


def of_network(base: WasteNetwork, uncertain: Uncertain, folder: Path) -> TwoStage:
    """Return the programme in which all that is built is decided before the scenario is known."""
    stages = KeyedStages(("sites",), network_checks.check)
    return _of_built_in(base, stages, NetworkParameters(base), uncertain, folder)


def _of_built_in(
    base: Any, stages: KeyedStages, parameters: Parameters, uncertain: Uncertain, folder: Path
) -> TwoStage:
    if others := set(uncertain.first_stage or ()) - set(stages.first):
        raise InputError(
            f"first_stage: in this problem it is what opens, and not {listing(others)}"
        )
    return _two_stage(base, stages, parameters, uncertain, folder)


def risk_of(uncertain: Uncertain) -> Risk:
    risk = uncertain.risk
    return Risk() if risk is None else Risk(risk.cvar, 0 if risk.front else risk.weight, risk.front)


def _two_stage(
    base: Any,
    stages: ModelStages | KeyedStages,
    parameters: Parameters,
    uncertain: Uncertain,
    folder: Path,
) -> TwoStage:
    if len(base.objectives) > 1:
        raise InputError("a scenario has one cost, so choose one of the objectives by `objectives`")
    if uncertain.scenarios is None:
        raise InputError("the key 'scenarios' is missing")
    empty = TwoStage(base, risk_of(uncertain), "", stages, (), parameters=parameters)
    data = with_scenarios(empty, uncertain.scenarios, folder)
    if len({fingerprint(scenario.data) for scenario in data.scenarios}) == 1 < len(data.scenarios):
        warn("uncertain: every scenario gives the same model; does it use those parameters?")
    others = uncertain.out_of_sample
    if others is None and is_drawn(uncertain.scenarios):
        others = uncertain.scenarios
    if others is None:
        return data
    try:
        outcomes = read_outcomes(others, parameters, folder, stream=1)
        return replace(data, out_of_sample=_scenarios(outcomes, parameters, is_built=False))
    except InputError as error:
        raise error.within("out_of_sample") from None


def with_scenarios(data: TwoStage, source: Any, folder: Path) -> TwoStage:
    """Return a programme with the scenarios of a list, a table or draws in place of its own."""
    outcomes = read_outcomes(source, data.parameters, folder)
    variables = _variables_in(data.base) * len(outcomes)
    limits.within(variables, limits.SCENARIO_VARIABLES, "variables in all the scenarios")
    scenarios = _scenarios(outcomes, data.parameters, is_built=True)
    if isinstance(data.stages, ModelStages):
        _require_first_stage(data.stages, scenarios)
    means = mean_settings(outcomes, data.parameters)
    return replace(
        data,
        digest=fingerprint([data.stages, scenarios]),
        scenarios=scenarios,
        mean=None if means is None else data.parameters.variant(means),
        out_of_sample=(),
    )


def _variables_in(base: Any) -> int:
    """Return about how many variables one scenario has."""
    if isinstance(base, Custom):
        return len(base.statement().variables)
    if isinstance(base, WasteNetwork):
        return int((base.supply > 0).sum(axis=0) @ base.accepts.sum(axis=0)) * len(base.periods)
    return int(base.collection.size)


def _scenarios(
    outcomes: list[Outcome], parameters: Parameters, is_built: bool
) -> tuple[Scenario, ...]:
    """Return the scenarios. Unless `is_built`, a model is built only when it is first needed."""
    scenarios = []
    for name, probability, settings in outcomes:
        try:
            data = parameters.variant(settings)
            data = data.built() if is_built and isinstance(data, Custom) else data
        except InputError as error:
            raise error.within(f"scenario {name!r}") from None
        scenarios.append(Scenario(name, probability, data))
    return tuple(scenarios)


def _require_first_stage(stages: ModelStages, scenarios: tuple[Scenario, ...]) -> None:
    """Refuse a scenario whose model lacks a variable of the first stage."""
    for scenario in scenarios:
        if lacking := set(stages.first) - set(scenario.data.statement().program.variables):
            raise InputError(
                f"scenario {scenario.name!r}: its model has no {listing(sorted(lacking))}"
            )

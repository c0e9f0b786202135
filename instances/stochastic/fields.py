"""The key `uncertain` of a `custom` or a `facility` instance."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from wasteopt.core import limits
from wasteopt.core.schema import Count, Id, OneOrMore, Rate, Schema, Seed
from wasteopt.instances.files.tables import TableFile

WORST_CASE = ("worst-case", "worst_case", "worst")


class Distribution(Schema):
    """How one parameter is drawn. Give one of the first four keys."""

    normal: float | str | None = None
    """The standard deviation: a number, or a share of the base value such as `20%`. A draw keeps
    the sign of its base value, and is cut off at zero."""
    lognormal: float | str | None = None
    """The same for a lognormal distribution, whose mean is the base value."""
    uniform: float | str | tuple[float | str, float | str] | None = None
    """The most by which a draw differs from the base value, or a list of its least and greatest."""
    choice: Annotated[list[float | str], Field(min_length=1)] | None = None
    """Values or shares that are equally likely."""
    together: bool = False
    """Whether all the entries of an indexed parameter move together. By default each is drawn by
    itself."""

    @model_validator(mode="after")
    def _has_one_kind(self) -> "Distribution":
        if [self.normal, self.lognormal, self.uniform, self.choice].count(None) != 3:
            raise ValueError("give one of normal, lognormal, uniform and choice")
        return self


class Draws(Schema):
    """Scenarios that are drawn at random, and are equally likely."""

    draw: Annotated[dict[str, Distribution], Field(min_length=1)]
    """The distribution of each uncertain parameter."""
    count: Annotated[Count, Field(le=limits.SCENARIOS)] = 100
    """How many scenarios to draw. A larger count only adds to those of a smaller one."""
    seed: Seed = 1
    """The seed of the draws."""


class RiskFields(Schema):
    """How the scenarios' costs become one objective, or two."""

    cvar: Annotated[float, Field(ge=0, le=1)]
    """The level of the conditional value at risk, which is the mean of the worst `1 - cvar` of the
    outcomes. At 1 it is the worst case."""
    weight: Rate = 1
    """The objective is (1 − weight) × the mean + weight × CVaR."""
    front: bool = False
    """Whether the mean and CVaR are two objectives instead."""

    @model_validator(mode="after")
    def _has_weight_or_front(self) -> "RiskFields":
        if self.front and "weight" in self.model_fields_set:
            raise ValueError("a front has no `weight`")
        return self


def _risk(given: Any) -> Any:
    if isinstance(given, str) and given not in WORST_CASE:
        raise ValueError("should be `worst-case`, or a mapping such as {cvar: 0.95, weight: 0.5}")
    return {"cvar": 1} if isinstance(given, str) else given


ScenarioSource = Annotated[
    Any,
    PlainValidator(
        lambda given: given, json_schema_input_type=str | TableFile | Draws | list[dict[str, Any]]
    ),
]


class Uncertain(Schema):
    """What is uncertain, and what must be decided before it is known."""

    first_stage: Annotated[list[Id] | None, OneOrMore] = None
    """The variables that are chosen before the scenario is known. `*` matches anything. For
    `facility` they are the sites and plants that open, and an SMPS instance names its own."""
    scenarios: ScenarioSource = None
    """A list, each with values for some parameters, and optionally `name` and `probability`. Or a
    table with those columns. Or `{draw:, count:, seed:}`. A value may be a share, as `120%` is."""
    risk: Annotated[
        RiskFields | None,
        BeforeValidator(_risk, json_schema_input_type=RiskFields | Literal["worst-case"]),
    ] = None
    """`{cvar:, weight:}`, `{cvar:, front: true}` or `worst-case`. By default the objective is the
    expected cost."""
    out_of_sample: ScenarioSource = None
    """Other scenarios, on which a report judges the first stage. For draws, the default is as many
    new ones."""

"""The extensive form of a two-stage programme: one first stage, and a copy of the rest for each
scenario.

With the cost f(s) of scenario s and its probability p(s), the mean is Σ p(s) f(s). CVaR at level a
is the least value of t + Σ p(s) e(s) / (1 − a), where each excess e(s) is at least f(s) − t and at
least 0 (Rockafellar and Uryasev, "Optimization of conditional value-at-risk"). For the worst case,
no excess is allowed.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from wasteopt.core.algebra.formulas import Formula, applied, multiplied, renumbered
from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.problem import Solution
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.stochastic.forms import ScenarioForm, TwoStageForms


@dataclass(frozen=True, eq=False)
class Extensive:
    """The extensive form. Its first columns and rows are those of the first stage."""

    forms: TwoStageForms
    form: LinearForm
    places: list[Ints]
    """For each scenario, where its columns stand in `form`."""
    mean: LinearForm
    """The same with the expected cost as its objective, and no columns or rows for CVaR."""

    @classmethod
    def of(cls, forms: TwoStageForms) -> "Extensive":
        places, count = [], len(forms.first_stage.lower)
        for scenario in forms.scenarios:
            place = count + np.cumsum(scenario.is_second) - 1
            place[scenario.first] = np.arange(len(scenario.first))
            places.append(place)
            count += int(scenario.is_second.sum())
        terms = {
            number: renumbered(scenario.form.nonlinear_costs[0], place)
            for number, (scenario, place) in enumerate(zip(forms.scenarios, places))
            if scenario.form.nonlinear_costs
        }
        dense = [csr_array(scenario.form.costs) for scenario in forms.scenarios]
        costs = vstack([_moved(row, place, count) for row, place in zip(dense, places)], "csr")
        offsets = np.array([scenario.form.offsets[0] for scenario in forms.scenarios])
        weighted = [multiplied(term, forms.probabilities.item(n)) for n, term in terms.items()]
        mean = replace(
            _stacked(forms, places, count),
            costs=np.array([forms.probabilities @ costs]),
            offsets=np.array([forms.probabilities @ offsets]),
            nonlinear_costs={0: applied("sum", *weighted)} if terms else {},
        )
        form = _with_cvar(mean, forms, costs, offsets, terms) if forms.risk.matters else mean
        return cls(forms, form, places, mean)

    def decode(self, values: Floats) -> Solution:
        return self.forms.solution([values[place] for place in self.places])

    def start(self, first_stage: Floats, recourse: list[Floats] | None = None) -> Floats:
        """Return a warm start, given the first stage and perhaps each scenario's values."""
        values = np.full(len(self.form.lower), np.nan)
        values[: len(first_stage)] = first_stage
        for place, own in zip(self.places, recourse or ()):
            values[place] = own
        return values


def _moved(matrix: csr_array, place: Ints, count: int) -> csr_array:
    """Return a scenario's rows, with their entries in the extensive form's columns."""
    entries = matrix.data.copy(), place[matrix.indices], matrix.indptr
    return csr_array(entries, shape=(matrix.shape[0], count)).sorted_indices()


def _stacked(forms: TwoStageForms, places: list[Ints], count: int) -> LinearForm:
    """Return the first stage with each scenario's recourse after it, and with no objective."""
    first = forms.first_stage
    parts = [s.form.only_rows(np.flatnonzero(~s.is_first_stage_row)) for s in forms.scenarios]
    variables, constraints = list(first.variables), list(first.constraints)
    nonlinear_rows: dict[int, Formula] = {}
    stated_limits: dict[int, float] = {}
    for scenario, part, place in zip(forms.scenarios, parts, places):
        before = len(constraints)
        nonlinear_rows |= {before + r: renumbered(t, place) for r, t in part.nonlinear_rows.items()}
        stated_limits |= {before + row: limit for row, limit in part.stated_limits.items()}
        variables += _recourse_names(scenario)
        constraints += [f"{row} in scenario {scenario.name}" for row in part.constraints]

    def by_column(name: str) -> Floats:
        recourse = (getattr(s.form, name)[s.is_second] for s in forms.scenarios)
        return np.concatenate([getattr(first, name), *recourse])

    def by_row(name: str) -> Floats:
        return np.concatenate([getattr(part, name) for part in (first, *parts)])

    blocks = zip((first, *parts), (np.arange(len(first.lower)), *places))
    return LinearForm(
        variables=variables,
        lower=by_column("lower"),
        upper=by_column("upper"),
        integer=by_column("integer").astype(bool),
        constraints=constraints,
        matrix=vstack([_moved(part.matrix, place, count) for part, place in blocks], "csr"),
        row_lower=by_row("row_lower"),
        row_upper=by_row("row_upper"),
        bound_error=by_row("bound_error"),
        costs=np.zeros((1, count)),
        offsets=np.zeros(1),
        signs=np.array([forms.sign]),
        nonlinear_rows=nonlinear_rows,
        stated_limits=stated_limits,
    )


def _recourse_names(scenario: ScenarioForm) -> list[str]:
    names, columns = scenario.form.variables, np.flatnonzero(scenario.is_second).tolist()
    return [f"{names[c] if c < len(names) else c} in scenario {scenario.name}" for c in columns]


def _with_cvar(
    mean: LinearForm,
    forms: TwoStageForms,
    costs: csr_array,
    offsets: Floats,
    terms: dict[int, Formula],
) -> LinearForm:
    """Add the value at risk t, and each scenario's excess over it, and mix the objectives."""
    risk, scenarios, rows = forms.risk, len(forms.scenarios), len(mean.row_lower)
    excesses = 0 if risk.level == 1 else scenarios
    form = mean.with_columns([-np.inf] + [0] * excesses, [np.inf] * (1 + excesses), integer=False)
    added = [costs, csr_array(-np.ones((scenarios, 1))), -eye_array(scenarios, excesses)]
    form = form.with_rows(hstack(added, "csr"), -np.inf, -offsets)
    cvar = np.zeros(len(form.lower))
    cvar[costs.shape[1] :] = 1, *(forms.probabilities[:excesses] / max(1 - risk.level, 1e-300))
    names = [scenario.name for scenario in forms.scenarios]
    of_mean = risk.mixes[:, 0].tolist()
    return replace(
        form,
        variables=[
            *mean.variables,
            "value at risk",
            *(f"excess in scenario {n}" for n in names[:excesses]),
        ],
        constraints=[*mean.constraints, *(f"risk in scenario {name}" for name in names)],
        costs=risk.mixes @ [form.costs[0], cvar],
        offsets=risk.mixes[:, 0] * mean.offsets[0],
        signs=np.full(len(of_mean), forms.sign),
        nonlinear_rows=mean.nonlinear_rows | {rows + n: term for n, term in terms.items()},
        nonlinear_costs={
            objective: multiplied(mean.nonlinear_costs[0], share)
            for objective, share in enumerate(of_mean)
            if share and terms
        },
    )

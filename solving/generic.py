"""Solve a built-in problem that has no solver of its own, by those for a user's model.

Its Pyomo model is handed to them as a `custom` instance, and their answers are turned back into the
problem's solutions. Where the model is too large for that, the searches use fix-and-optimise.
"""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from wasteopt.core import limits
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.problem import Objective, Solution
from wasteopt.core.verdict import Checker
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.exact.forms.compiler import compile_model
from wasteopt.exact.optimum import completed_start, solve_form
from wasteopt.exact.request import HIGHS
from wasteopt.ga import decomposed
from wasteopt.ga.nsga2 import EngineParams
from wasteopt.heuristics.fix_and_optimise import Decomposition, FixAndOptimise, explained
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.custom.names import objectives_of
from wasteopt.instances.custom.sources import LiveSource
from wasteopt.models.formulation import Formulation, by_variable, in_order
from wasteopt.solving import ignored
from wasteopt.solving.auto import EXACT_SECONDS, Auto
from wasteopt.solving.catalogue.entries import Solver

DECOMPOSING = ("auto", "memetic", "nsga2")
"""The solvers that turn to fix-and-optimise on a large instance."""
HONOURED = {"iterations", "backend", "start"}
"""Their parameters that still apply there. `nsga2` keeps its population and its points too."""
EXACT_SHARE = 0.35
RELAXATION_FACTOR = 5
"""`auto` solves the LP relaxation of a model that is up to so many times too large for its MIP."""

_models = WeakKeyDictionary[Any, Custom]()


@dataclass(frozen=True)
class GenericSolver:
    """One of the solvers of `custom`, applied to a built-in problem's model."""

    name: str
    solvers: Mapping[str, Solver[Custom]]
    checker: Checker
    formulation: Formulation
    decomposition: Decomposition

    @property
    def solver(self) -> Solver[Custom]:
        return self.solvers[self.name]

    def function(self) -> Callable[[Any, Any, Budget], Answer]:
        """Return the solver's function, whose parameters are the same as for a user's model."""

        @functools.wraps(self.solver.function())
        def solve(data: Any, params: Any, budget: Budget) -> Answer:
            self.validation(data, params)
            if reason := self.formulation.obstacle(data):
                return Answer(status="infeasible", message=reason)
            if not self._decomposes(data):
                return self._as_a_whole(data, params, budget)
            method = self._bound_and_search if self.name == "auto" else self._in_parts
            return method(data, params, budget)

        return solve

    def _decomposes(self, data: Any) -> bool:
        return (
            self.name in DECOMPOSING
            and self.formulation.size(data) > self.decomposition.LARGEST_WHOLE
        )

    def refuses(self, data: Any) -> str:
        size = self.formulation.size(data)
        if self.name in DECOMPOSING or size <= limits.MODEL_VARIABLES:
            return self.solver.refuses(data)
        return (
            f"needs the whole model, whose {size:,} variables are past the limit of "
            f"{limits.MODEL_VARIABLES:,}; use auto, memetic or nsga2, which solve it in parts"
        )

    def ignores(self, data: Any, params: Any) -> Iterator[str]:
        yield from (ignored.by_exact if self.name == "exact" else ignored.by_front_search)(
            data, params
        )
        if self._decomposes(data):
            honoured = HONOURED | ({"population", "points"} if self.name == "nsga2" else set())
            for key, field in type(params).model_fields.items():
                if key not in honoured and getattr(params, key) != field.default:
                    yield f"`{key}` is ignored, since an instance of this size is solved in parts"

    def validation(self, data: Any, params: Any) -> None:
        if params.start:
            self.checker(data, params.start)  # it refuses a solution of the wrong form

    def warm_up(self, data: Any, params: Any) -> None:
        """Build the model. Like a user's, it is built once, and before the clock starts."""
        if not (self._decomposes(data) or self.formulation.obstacle(data)):
            self.solver.warm_up(self._model_of(data), params)

    def _model_of(self, data: Any) -> Custom:
        if data not in _models:
            model = self.formulation.build(data)
            objectives = tuple(map(Objective, objectives_of(model)))
            _models[data] = Custom(LiveSource(model), None, objectives, digest="")
            _models[data].statement()
        return _models[data]

    def _as_a_whole(self, data: Any, params: Any, budget: Budget) -> Answer:
        model = self._model_of(data)
        statement = model.statement()
        if params.start:
            params = params.model_copy(
                update={"start": self._completed(data, params.start, budget)}
            )
        answer = self.solver.function()(model, params, budget)

        def decoded(solution: Solution) -> Solution:
            values = np.array(
                [solution["variables"].get(n, 0) for n in statement.program.variables], dtype=float
            )
            return self.formulation.decode(data, by_variable(statement.variables, values))

        if answer.conflict:
            rows = dict(zip(statement.program.constraints, statement.rows))
            return explained(self.formulation, data, answer, rows)
        return replace(
            answer,
            solution=None if answer.solution is None else decoded(answer.solution),
            front=answer.front and list(map(decoded, answer.front)),
            duals=None,
            reduced_costs=None,
            ranges=None,
            fixed_duals=None,
        )

    def _completed(self, data: Any, start: Solution, budget: Budget) -> Solution:
        """Return a warm start in the model's variables, with those that it lacks solved for."""
        reformulation = Reformulation.of(self._model_of(data))
        values = in_order(reformulation.statement.variables, self.formulation.encode(data, start))
        found = completed_start(reformulation.form, values, budget).values
        return reformulation.decode(np.nan_to_num(values) if found is None else found)

    def _bound_and_search(self, data: Any, params: Any, budget: Budget) -> Answer:
        """Try the whole model if it is small enough for the time, and then search in parts."""
        seconds = EXACT_SECONDS if budget.unlimited else budget.remaining
        effort = self.formulation.size(data) / (
            self.decomposition.EXACT_PER_SECOND * max(seconds, 1)
        )
        is_tried = (
            effort <= RELAXATION_FACTOR and self.formulation.size(data) <= limits.MODEL_VARIABLES
        )
        exact = functools.partial(self._exact, data, params, effort > 1)
        search = functools.partial(self._in_parts, data, params)
        can_bound = is_tried and (effort <= 1 or len(data.objectives) == 1)
        return Auto(self.checker, data, exact if can_bound else None, search, EXACT_SHARE).run(
            budget
        )

    def _exact(self, data: Any, params: Any, is_relaxed: bool, budget: Budget) -> Answer:
        """Solve the whole MIP, or only its LP relaxation for a bound."""
        if not is_relaxed:
            exact = replace(self, name="exact")
            settings = exact.solver.params.model_validate(
                {"backend": params.backend, "start": params.start}
            )
            return exact._as_a_whole(data, settings, budget)
        form = compile_model(self.formulation.build(data)).relaxed()
        outcome = solve_form(form, budget.untraced(), options={"solver": "ipx"})
        return Answer(bound=outcome.objective if outcome.status == "optimal" else None)

    def _in_parts(self, data: Any, params: Any, budget: Budget) -> Answer:
        backend, counted = getattr(params, "backend", HIGHS), params.iterations is not None
        search = FixAndOptimise(
            data, self.formulation, self.decomposition, backend, params.budget(budget), counted
        )
        first = search.first_solution(params.start)
        if not first.costs:
            return first.answer
        if len(data.objectives) == 1:
            return decomposed.memetic(search, first, params.iterations)
        engine = (
            params
            if isinstance(params, EngineParams)
            else EngineParams(iterations=params.iterations)
        )
        return decomposed.nsga2(search, first, engine)

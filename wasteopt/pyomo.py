"""Importing this module registers `SolverFactory("wasteopt")` with Pyomo."""

import math
import sys
from collections.abc import Mapping
from contextlib import nullcontext, redirect_stderr
from typing import Any, Self

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from wasteopt import __version__, api
from wasteopt.core.errors import InputError, warn
from wasteopt.instances.custom.model import NO_OBJECTIVE
from wasteopt.instances.custom.names import named, values_of, variables_of
from wasteopt.solving.catalogue import PROBLEMS
from wasteopt.solving.custom.applying import fill_suffix
from wasteopt.solving.custom.blocks import as_model, root_of, unused_variables
from wasteopt.solving.results import Result

ENDINGS = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "feasible": (SolverStatus.ok, TerminationCondition.feasible),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
    "unknown": (SolverStatus.warning, TerminationCondition.unknown),
    "error": (SolverStatus.error, TerminationCondition.error),
}
FILE_KEYWORDS = {"keepfiles", "symbolic_solver_labels", "report_timing", "suffixes", "io_options"}
"""What Pyomo's solvers take for the files that they write. There are none here."""


@pyo.SolverFactory.register("wasteopt", doc="HiGHS, or a genetic algorithm, through wasteopt")
class Solver:
    """wasteopt behind Pyomo's solver interface.

    Its options are `solver`, `time_limit`, `seed`, `threads`, `genome`, and that solver's own
    parameters. After a solve, `result` holds wasteopt's own result, with any front or conflict.
    """

    name = "wasteopt"

    def __init__(self, options: Mapping[str, Any] | None = None, **_: Any) -> None:
        self.options = Bunch(**(options or {}))
        self.result: Result | None = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split("."))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def solve(
        self,
        model: Any,
        *,
        options: Mapping[str, Any] | None = None,
        load_solutions: bool = True,
        timelimit: float | None = None,
        tee: bool = False,
        warmstart: bool = False,
        **others: Any,
    ) -> Any:
        """Solve a model or a block for its active objectives.

        Args:
            model: A concrete model, or a block of one.
            options: Options for this solve, which override those of the solver.
            load_solutions: Whether to write the solution into the model. Variables that no active
                constraint or objective uses keep their values.
            timelimit: The time limit in seconds, unless the option `time_limit` gives one.
            tee: Whether to print the incumbents and the outcome, and with `exact` the solver's log.
            warmstart: Whether to start from the values that the variables hold.
            **others: Keywords for the files that other solvers write, which have no effect here.

        Returns:
            Pyomo's `SolverResults`.

        Raises:
            InputError: If the model, an option or a keyword is not understood.
        """
        if strange := others.keys() - FILE_KEYWORDS:
            raise InputError(
                f"solve takes no {', '.join(sorted(strange))}; is it one of the `options`?"
            )
        params = {**self.options, **(options or {})}
        solver, seed = params.pop("solver", "auto"), params.pop("seed", 1)
        limit, genome = params.pop("time_limit", timelimit), params.pop("genome", None)
        threads = params.pop("threads", 1) if solver in list(PROBLEMS["custom"].solvers) else 1
        params |= params.pop("params", {})
        root, objectives = root_of(model), list(model.component_data_objects(pyo.Objective, True))
        if warmstart and isinstance(solver, str) and solver in PROBLEMS["custom"].solvers:
            params.setdefault("start", {"variables": values_of(root)})
        elif warmstart:
            warn("warmstart is ignored, since a solver of your own takes no start")
        if tee and solver == "exact":
            params.setdefault("log", True)
        names = [objective.name for objective in objectives] or [NO_OBJECTIVE]
        instance = api.load(as_model(model), objectives=names, genome=genome)
        with redirect_stderr(sys.stdout) if params.get("log") and tee else nullcontext():
            self.result = result = api.solve(instance, solver, params, seed, limit, threads)
        if tee:
            _print_progress(result)
        results = _results(result, objectives, limit)
        if result.solution is not None:
            unused = unused_variables(model, instance.data.statement())
            if load_solutions:
                _load(model, result, unused)
            else:
                _attach_solution(results, root, result, unused)
        return results


def _print_progress(result: Result) -> None:
    print(f"wasteopt {__version__}, solver {result.solver}")
    for seconds, _, objective in result.trace:
        print(f"{seconds:10.2f} s  incumbent {objective}")
    outcome = f"{result.status}: objective {result.objective}, bound {result.bound}"
    print(f"{result.seconds:10.2f} s  {outcome}. {result.message}".rstrip())


def _load(block: Any, result: Result, unused: dict[str, Any]) -> None:
    """Write the solution into the model round a block, and fill the block's own suffixes too."""
    root, before = root_of(block), [(variable, variable.value) for variable in unused.values()]
    result.apply(root)
    for variable, value in before:
        variable.set_value(value, skip_validation=True)
    if block is not root:
        rows = block.component_data_objects(pyo.Constraint, active=True)
        fill_suffix(block.component("dual"), rows, result.duals)
        fill_suffix(block.component("rc"), variables_of(root).values(), result.reduced_costs)


def _results(result: Result, objectives: list[Any], limit: float | None) -> Any:
    """Return Pyomo's record of how a solve ended."""
    results = SolverResults()
    status, ending = ENDINGS[result.status]
    if result.status in ("feasible", "unknown") and limit and result.seconds >= 0.99 * limit:
        status, ending = SolverStatus.aborted, TerminationCondition.maxTimeLimit
    results.solver.name, results.solver.status = f"wasteopt {result.solver}", status
    results.solver.termination_condition = ending
    results.solver.termination_message = result.message or result.status
    results.solver.wallclock_time = result.seconds
    results.problem.number_of_objectives = len(objectives)
    if len(objectives) == 1:
        results.problem.sense = objectives[0].sense
        lower, upper = (result.bound, result.objective)[:: int(objectives[0].sense)]
        results.problem.lower_bound = -math.inf if lower is None else lower
        results.problem.upper_bound = math.inf if upper is None else upper
    return results


def _attach_solution(results: Any, model: Any, result: Result, unused: dict[str, Any]) -> None:
    """Put the values where `model.solutions.load_from(results)` finds them."""
    assert result.solution is not None
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus[result.status]
    for name, variable in variables_of(model).items():
        if name in unused:
            continue
        symbols.addSymbol(variable, name)
        solution.variable[name] = {"Value": result.solution["variables"].get(name, 0)}
        if result.reduced_costs:
            solution.variable[name]["Rc"] = result.reduced_costs[name]
    rows = model.component_data_objects(pyo.Constraint, active=True)
    for name, row in named(rows).items() if result.duals else ():
        if (dual := (result.duals or {}).get(name)) is not None:
            symbols.addSymbol(row, name)
            solution.constraint[name] = {"Dual": dual}
    results.solution.insert(solution)
    # Pyomo's protocol between its solvers and `load_from` has no other name for the symbols.
    results._smap = symbols

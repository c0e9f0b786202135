"""The public Python functions, which the package `wasteopt` exports.

Each validates its arguments and hands the work to `solving` or `experiments`. The examples in their
docstrings are run by the tests.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wasteopt.core.errors import InputError, warn
from wasteopt.core.machine import cores
from wasteopt.core.problem import Instance, Solution, kind_of
from wasteopt.core.schema import Count, Positive, Schema, Seed, Threads, validate
from wasteopt.core.verdict import Verdict
from wasteopt.solving import checking, loading, methods, plugins
from wasteopt.solving.catalogue import KINDS, PROBLEMS
from wasteopt.solving.loading import Source
from wasteopt.solving.results import Result

if TYPE_CHECKING:
    import pandas as pd

    from wasteopt.experiments.study import Study


class _Options(Schema):
    """The functions' own arguments, validated like any other input."""

    seed: Seed = 1
    time_limit: Positive | None = None
    jobs: Count | None = None
    threads: Threads = 1


def load(source: Source, /, *, format: str | None = None, **overrides: Any) -> Instance:
    """Read and validate an instance, so that it can be solved many times.

    Args:
        source: The path of an instance file, a model script or a benchmark file; the name of a
            bundled instance; a mapping with an instance file's keys, whose tables may be
            DataFrames; or a Pyomo model, or a function that returns one. A model is copied, so
            changing it afterwards does not change the instance.
        format: The format of a benchmark file, such as `"vrplib"` or `"mps"`. By default it is
            told from the file's name and content.
        **overrides: Values that replace the instance's own keys. For a Pyomo model they set its
            parameters, and `data=` gives an abstract model its data.

    Returns:
        The instance. Doubtful input is reported by `InputWarning`, and kept in its `warnings`.

    Raises:
        InputError: The source cannot be found or read, or a key or a value is not valid.

    Examples:
        >>> import wasteopt
        >>> wasteopt.load("fujino", capacity=2200)
        <routing instance fujino>
    """
    return loading.load(source, overrides, format)


def _loaded(instance: Instance | Source) -> Instance:
    return instance if isinstance(instance, Instance) else load(instance)


def solve(
    instance: Instance | Source,
    solver: str | Path | Callable[..., Any] = "auto",
    params: Mapping[str, Any] | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    threads: int = 1,
) -> Result:
    """Solve an instance, and check the answer against it. A model is left as it was.

    Args:
        instance: A loaded instance, or anything that `load` accepts.
        solver: The name of one of the problem's solvers, which `wasteopt list solvers` shows; or
            a solver of your own, as a function or as `"file.py:function"`.
        params: The solver's parameters, by name. The manual's reference lists them.
        seed: The seed of the solver's random draws.
        time_limit: The seconds allowed for building and solving. Without it, a search stops
            after its own default time, and `exact` runs until it has a proof.
        threads: How many cores the run may use. `exact` passes them to its back end, and the
            searches run in so many processes.

    Returns:
        The checked result. An infeasible instance, or a run that finds nothing, is not an error:
        the result's `status` and `message` say what happened.

    Raises:
        InputError: The instance, the solver or a parameter is not valid, or the solver cannot
            honour the instance's rules.

    Examples:
        >>> import pyomo.environ as pyo, wasteopt
        >>> m = pyo.ConcreteModel()
        >>> m.x = pyo.Var(domain=pyo.Integers)
        >>> m.enough = pyo.Constraint(expr=2 * m.x >= 7)
        >>> m.cost = pyo.Objective(expr=3 * m.x)
        >>> result = wasteopt.solve(m, "exact", time_limit=60)
        >>> result.status, result.objective
        ('optimal', 12)
    """
    given = {"seed": 1 if seed is None else seed, "time_limit": time_limit, "threads": threads}
    options = validate(_Options, given)
    loaded = _loaded(instance)
    method = methods.choose(kind_of(loaded), solver, params or {}, threads=options.threads)
    methods.warn_of_ignored(method, loaded.data)
    if method.cores > (available := cores()):
        warn(f"threads: {method.cores} is more than the {available} cores, so the run will be slow")
    if method.plugin is None:
        return methods.perform(loaded, method, options.seed, options.time_limit)
    from wasteopt.solving.worker import perform_guarded

    return perform_guarded(loaded, method, options.seed, options.time_limit)


def check(instance: Instance | Source, solution: Solution | Result | Any = None) -> Verdict:
    """Recompute a solution's violations, objectives and metrics from the instance alone.

    Args:
        instance: A loaded instance, or anything that `load` accepts.
        solution: A `Result`, a mapping in the form of its `solution`, or a solved Pyomo model.
            It may be left out if `instance` is a Pyomo model, which is then checked at the values
            that its variables hold. For routing it may be a table of routes, as a path or a
            DataFrame.

    Returns:
        The verdict. The solution is feasible if the verdict's `violations` is empty.

    Raises:
        InputError: The instance is not valid, or the solution is missing or has the wrong form.

    Examples:
        >>> import wasteopt
        >>> result = wasteopt.solve("fujino", "savings")
        >>> wasteopt.check("fujino", result).violations
        []
        >>> wasteopt.check("fujino", {"trips": []}).violations[0]
        "stop ... is missing: it is never ..."
    """
    loaded = _loaded(instance)
    if routes := checking.routes_in(loaded, solution):
        return checking.check_routes(loaded, routes)
    given = instance if solution is None else solution
    if hasattr(given, "component_data_objects"):
        given = plugins.plain(given)
    elif solution is None:
        raise InputError("check needs a solution, unless the instance is a Pyomo model with values")
    decisions: Any = given.solution or {} if isinstance(given, Result) else given
    return checking.check(loaded, decisions)


def assess(
    instance: Instance | Source,
    result: Result | Solution,
    scenarios: Any = None,
    *,
    time_limit: float | None = None,
) -> dict[str, Any]:
    """Judge the first stage of a two-stage solution, by solving every scenario's recourse for it.

    Args:
        instance: A `custom` or `facility` instance that has `uncertain`, or an SMPS instance.
        result: A `Result` or its solution. It may be of the deterministic instance.
        scenarios: Other scenarios on which to judge it out of sample: a list, a table or draws as
            under `uncertain`, or another loaded instance. By default they are the instance's own.
        time_limit: The seconds allowed for all the solves. By default each is proved.

    Returns:
        A mapping. `expected` is the mean cost, `objective` includes any `risk`, and `costs` has
        each scenario's by name. `vss` is the value of the stochastic solution, and `evpi` the
        expected value of perfect information; `mean_value_plan` and `wait_and_see` are the
        objectives that they compare with. `infeasible` names the scenarios with no recourse, whose
        cost is infinite. `proved` says whether every solve was, and `notes` says what was not. With
        other `scenarios`, `interval` is the 95% confidence interval of `expected`. An instance that
        has draws or `out_of_sample` gives such an estimate under the key `out_of_sample`.

    Raises:
        InputError: The instance has no scenarios, the result has no solution, or `scenarios` is
            not valid.

    Examples:
        >>> import pyomo.environ as pyo, wasteopt
        >>> m = pyo.ConcreteModel()
        >>> m.demand = pyo.Param(initialize=10, mutable=True)
        >>> m.early, m.late = pyo.Var(bounds=(0, 99)), pyo.Var(bounds=(0, 99))
        >>> m.enough = pyo.Constraint(expr=m.early + m.late >= m.demand)
        >>> m.cost = pyo.Objective(expr=m.early + 3 * m.late)
        >>> scenarios = [{"demand": 10}, {"demand": 20}]
        >>> instance = wasteopt.load(m, uncertain={"first_stage": "early", "scenarios": scenarios})
        >>> found = wasteopt.assess(instance, wasteopt.solve(instance, "exact"))
        >>> found["expected"], found["vss"], found["evpi"]
        (20, 2.5, 5)
    """
    from wasteopt.solving.stochastic.assessment import assess as assessed

    options = validate(_Options, {"time_limit": time_limit})
    solution = result.solution if isinstance(result, Result) else result
    return assessed(_loaded(instance), solution, scenarios, options.time_limit)


def model(instance: Instance | Source) -> Any:
    """Build the concrete Pyomo model of an instance, to read, change, and solve as your own.

    Args:
        instance: A loaded instance, or anything that `load` accepts.

    Returns:
        A new `ConcreteModel`. For a built-in problem, its indices are positions from 0.

    Raises:
        InputError: The instance is not valid, is too large for a model, or is a simulation.

    Examples:
        >>> import wasteopt
        >>> m = wasteopt.model("tokyo-b")
        >>> wasteopt.solve(m, "exact").status
        'optimal'
    """
    from wasteopt.solving.exporting import model_of

    return model_of(_loaded(instance))


def toolbox(instance: Instance | Source) -> Any:
    """Wrap an instance's compiled model in a DEAP toolbox, for an algorithm of your own.

    Args:
        instance: A loaded instance, or anything that `load` accepts. Its problem must be
            `custom`, `facility` or `gap`.

    Returns:
        A `deap.base.Toolbox` that is ready for `deap.algorithms`. It has `individual`,
        `population`, `evaluate`, `mate`, `mutate` and `select`; and `solution`, which turns an
        individual into a solution that `check` accepts.

    Raises:
        InputError: The instance is not valid, or its problem has no toolbox.

    Examples:
        >>> import wasteopt
        >>> from deap import algorithms, tools
        >>> box = wasteopt.toolbox("tokyo-b")
        >>> last, log = algorithms.eaSimple(box.population(20), box, 0.8, 0.2, 5, verbose=False)
        >>> best = tools.selBest(last, 1)[0]
        >>> wasteopt.check("tokyo-b", box.solution(best)).violations
        []
    """
    from wasteopt.ga.toolbox import public_toolbox

    loaded = _loaded(instance)
    if (hybrid := KINDS[kind_of(loaded)].hybrid) is None:
        having = ", ".join(name for name, problem in PROBLEMS.items() if problem.hybrid)
        raise InputError(
            f"there is a toolbox for {having}; for {kind_of(loaded)}, pass wasteopt.model(instance)"
        )
    return public_toolbox(hybrid(), loaded.data)


def run(
    experiment: str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    jobs: int | None = None,
    *,
    quick: bool = False,
    scheduler: str | None = None,
) -> "Study":
    """Perform the runs of an experiment that are not yet stored, and write its report.

    Args:
        experiment: The path of an experiment file, the name of a bundled experiment, or a mapping
            with such a file's keys, which may hold Pyomo models and functions.
        out: The folder for the store and the report. By default it is `results/NAME`.
        jobs: How many runs to perform at a time. By default, as many as the cores allow.
        quick: Whether to run the smaller version that the experiment declares under `quick`.
        scheduler: The address of a Dask scheduler, whose workers then perform the runs.

    Returns:
        The study. A run that fails does not stop the others, and has the status `error`.

    Raises:
        InputError: The experiment or one of its instances is not valid, or another experiment is
            running in the same folder.

    Examples:
        >>> import wasteopt
        >>> experiment = {"instances": ["tokyo-b"], "solvers": ["exact", "sga"], "seeds": 2}
        >>> study = wasteopt.run(experiment, out="study")
        >>> list(study.runs["solver"])
        ['exact', 'sga', 'sga']
    """
    from wasteopt.experiments.grid import make_plan
    from wasteopt.experiments.runner import folder_for, run_plan

    options, plan = validate(_Options, {"jobs": jobs}), make_plan(experiment, quick)
    return run_plan(plan, folder_for(plan, out), options.jobs, scheduler)


def sensitivity(
    instance: Instance | Source,
    vary: Mapping[str, Any],
    method: str = "one-at-a-time",
    *,
    steps: int | None = None,
    samples: int | None = None,
    solver: str | Path | Callable[..., Any] = "exact",
    params: Mapping[str, Any] | None = None,
    seeds: int = 1,
    time_limit: float | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> "Study":
    """Find how an instance's objective, outputs and decisions depend on its data.

    This is `run` on an experiment with one instance that has `sensitivity`, and one solver.

    Args:
        instance: A loaded instance, or anything that `load` accepts. It is the base case.
        vary: For each parameter, key or `"table.column"`: a range such as
            `{"from": 20, "to": 60}`, a list, or a share either side of its base, such as `"20%"`.
        method: `"one-at-a-time"`; or with the `sensitivity` extra, `"morris"` or `"sobol"`.
        steps: One at a time, how many values each range has. By default it is 5.
        samples: Morris's trajectories, by default 20; or Sobol's base samples, by default 256.
        solver: The solver, as for `solve`.
        params: The solver's parameters, by name.
        seeds: How many runs a seeded solver makes on each sample. Two or more show its noise.
        time_limit: The seconds allowed for each run.
        out: The folder for the store and the report. By default it is `results/sensitivity`.
        jobs: How many worker processes to use. By default there is one for each core.
        scheduler: The address of a Dask scheduler, whose workers then perform the runs.

    Returns:
        The study, whose `effects` and `findings` say which inputs matter.

    Raises:
        InputError: The instance, a parameter, a range or the solver is not valid.

    Examples:
        >>> import wasteopt
        >>> vary = {"sources.supply": "10%", "rates.haul": "10%"}
        >>> study = wasteopt.sensitivity("tokyo-b", vary, steps=2, out="study")
        >>> list(study.effects["parameter"][:2])
        ['sources.supply', 'rates.haul']
    """
    sizes = {
        key: size for key, size in (("steps", steps), ("samples", samples)) if size is not None
    }
    experiment = {
        "name": "sensitivity",
        "instances": [
            {"source": instance, "sensitivity": {"vary": vary, "method": method, **sizes}}
        ],
        "solvers": [{"name": solver, "params": dict(params or {})}],
        "seeds": seeds,
        "time_limit": time_limit,
    }
    return run(experiment, out, jobs, scheduler=scheduler)


def break_even(
    instance: Instance | Source,
    parameter: str,
    low: float | str,
    high: float | str,
    *,
    solver: str | Path | Callable[..., Any] = "exact",
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
) -> "pd.DataFrame":
    """Find the values of a parameter at which the optimal plan changes, and what changes.

    If the parameter enters only the objective, linearly, the values are exact. Otherwise they are
    found by bisection, which may miss a change that is undone within a sixteenth of the range.

    Args:
        instance: A loaded instance, or anything that `load` accepts.
        parameter: The name of a model's parameter, an instance's key, or a `"table.column"`.
        low: The least value to try, or a share of the base value, such as `"50%"`.
        high: The greatest, in the same way.
        solver: The solver, as for `solve`.
        params: The solver's parameters, by name.
        time_limit: The seconds allowed for each solve.

    Returns:
        A DataFrame with a row for each change of plan. `before` and `after` map whatever changes
        at `value` to its values on the two sides, and `change` says that in words. `is_discrete`
        is false where only continuous amounts change. `tolerance` is zero for an exact value.
        `attrs["doubts"]` says what may have been missed.

    Raises:
        InputError: The instance, the parameter, the range or the solver is not valid.

    Examples:
        >>> import pyomo.environ as pyo, wasteopt
        >>> m = pyo.ConcreteModel()
        >>> m.tax = pyo.Param(initialize=10, mutable=True)
        >>> m.build = pyo.Var(domain=pyo.Binary)
        >>> m.cost = pyo.Objective(expr=900 * m.build + 20 * m.tax * (1 - m.build))
        >>> wasteopt.break_even(m, "tax", 0, 200)[["value", "change"]].values.tolist()
        [[45.0, 'build turns on']]
    """
    from wasteopt.experiments.sensitivity.break_even import break_even_of, factor_of
    from wasteopt.experiments.sensitivity.frames import changes_frame
    from wasteopt.solving.variants import for_analysis, varied

    base = for_analysis(instance)
    factor = factor_of(base, parameter, {"from": low, "to": high})

    def solve_at(values: list[float]) -> list[dict[str, Any]]:
        variants = (varied(base, {parameter: factor.override(value)}) for value in values)
        return [solve(each, solver, params, time_limit=time_limit).to_dict() for each in variants]

    label = solver if isinstance(solver, str) else "the solver"
    found = break_even_of(base, factor, solve_at, base.name, label)
    if found.unproved or found.is_cut_short:
        warn(" ".join(changes_frame(found).attrs["doubts"]))
    return changes_frame(found)

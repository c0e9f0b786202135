"""Every problem and solver, by name. Entries name their code, which is imported only when used."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import wasteopt.instances
from wasteopt.instances.errors import InputError, unknown
from wasteopt.solving.requirements import depot_only, given_trucks, one_objective


def resolve(target: str) -> Any:
    module, _, member = target.partition(":")
    found = import_module(f"wasteopt.{module}")
    return getattr(found, member) if member else found


@dataclass(frozen=True)
class Problem:
    """`data` is a module with `Fields` and `build`; `view` makes a solution's tables and pictures.

    A `random` problem draws its day from the seed, so that every one of its solvers is seeded.
    """

    summary: str
    data: str
    check: str
    view: str
    model: str | None = None
    random: bool = False


@dataclass(frozen=True)
class Solver:
    """`target` is a function of the data, its annotated `params`, and a budget, to an answer.

    `refuses` gives the reason if the solver cannot honour an instance. `warm_up` lists what to
    call before the clock starts.
    """

    summary: str
    target: str
    seeded: bool = True
    refuses: Callable[[Any], str] = lambda data: ""
    warm_up: tuple[str, ...] = ()
    extra: str | None = None
    rehearsal: str = ""
    """A function of the data that raises the faults that only building the model can show."""


PROBLEMS = {
    "facility": Problem(
        "Open sites between sources and plants",
        "instances.facility.location",
        "instances.facility.checks:check_facility",
        "reports.views.facility:facility",
        "models.facility.location:build",
    ),
    "transport": Problem(
        "Send supplies to sinks at least cost",
        "instances.facility.transport",
        "instances.facility.checks:check_transport",
        "reports.views.facility:transport",
        "models.facility.transport:build",
    ),
    "gap": Problem(
        "Assign jobs to agents within capacities",
        "instances.assignment.gap",
        "instances.assignment.checks:check_gap",
        "reports.views.assignment:gap",
        "models.assignment.gap:build",
    ),
    "roster": Problem(
        "Form one day's crews fairly",
        "instances.roster.day",
        "instances.roster.checks:check_roster",
        "reports.views.roster:roster",
        "models.roster.day:build",
    ),
    "roster-season": Problem(
        "Form crews day after day",
        "instances.roster.season",
        "instances.roster.checks:check_season",
        "reports.views.roster:season",
        random=True,
    ),
    "routing": Problem(
        "Route trucks between stops",
        "instances.routing.stops",
        "instances.routing.checks:check",
        "reports.views.routing.plan:plan",
        "models.routing.stops:build",
    ),
    "balance": Problem(
        "Share trips evenly among trucks",
        "instances.assignment.balance",
        "instances.assignment.checks:check_balance",
        "reports.views.assignment:balance",
        "models.assignment.balance:build",
    ),
    "arc-routing": Problem(
        "Route trucks along streets",
        "instances.routing.streets",
        "instances.routing.checks:check",
        "reports.views.routing.plan:plan",
        "models.routing.streets:build",
    ),
    "adaptive-routing": Problem(
        "Drive a day whose amounts are uncertain",
        "instances.routing.adaptive",
        "instances.routing.adaptive_checks:check",
        "reports.views.routing.adaptive:day",
        random=True,
    ),
    "custom": Problem(
        "Your own Pyomo model",
        "instances.custom.model",
        "instances.custom.checks:check",
        "reports.views.assignment:custom",
        "exact.custom.solver:build",
    ),
}

SEARCH = ("heuristics.routing.ruin_recreate:warm_up",)
CYCLES = ("heuristics.routing.cycles:warm_up",)
GAP_SEARCH = ("ga.assignment.gap:warm_up",)
AUTO = "Exact where that finishes in time, else the best search"
RUIN_RECREATE = Solver(
    "String removal with annealing, compiled",
    "heuristics.routing.ruin_recreate:solve",
    warm_up=SEARCH,
)
ROUTE_MEMETIC = Solver(
    "Annealed plans, crossover and set partitioning", "ga.routing.memetic:solve", warm_up=SEARCH
)

SOLVERS: dict[str, dict[str, Solver]] = {
    "facility": {
        "auto": Solver(AUTO, "solving.auto:facility"),
        "exact": Solver("The MIP, or its Pareto front", "exact.facility.location:solve", False),
        "sga": Solver(
            "Arai et al.'s GA over the compiled LP",
            "ga.facility.solvers:sga",
            refuses=one_objective,
        ),
        "nsga2": Solver("NSGA-II over the compiled LP", "ga.facility.solvers:nsga2"),
        "memetic": Solver(
            "LP-guided starts, and moves ranked by duals",
            "ga.facility.memetic:solve",
            refuses=one_objective,
        ),
    },
    "transport": {
        "auto": Solver("The same as exact", "exact.facility.transport:solve", False),
        "exact": Solver("The LP, with shadow prices", "exact.facility.transport:solve", False),
    },
    "gap": {
        "auto": Solver(AUTO, "solving.auto:gap", warm_up=GAP_SEARCH),
        "exact": Solver("The MIP", "exact.assignment.gap:solve", False),
        "sga": Solver("A simple GA with a gene for each job", "ga.assignment.gap:sga"),
        "memetic": Solver(
            "Belief propagation and ejection chains, at Lagrangian prices",
            "ga.assignment.gap:memetic",
            warm_up=GAP_SEARCH,
        ),
    },
    "roster": {
        "auto": Solver(AUTO, "solving.auto:roster"),
        "exact": Solver("The whole front, by epsilon-constraint", "exact.roster.day:solve", False),
        "two-stage": Solver("Yasukura et al.'s two GAs", "ga.roster.two_stage:solve"),
        "nsga2": Solver("NSGA-II over pairings, with exact teams", "ga.roster.nsga2:solve"),
    },
    "roster-season": {
        "auto": Solver("Each day by the roster's auto", "solving.roster.seasons:auto"),
        "exact": Solver("Each day by the roster's exact", "solving.roster.seasons:exact"),
        "two-stage": Solver(
            "Each day by the roster's two-stage", "solving.roster.seasons:two_stage"
        ),
        "nsga2": Solver("Each day by the roster's nsga2", "solving.roster.seasons:nsga2"),
        "rotation": Solver("A plain rotation, as a baseline", "solving.roster.seasons:rotation"),
    },
    "routing": {
        "auto": Solver(AUTO, "solving.auto:routes", warm_up=SEARCH),
        "exact": Solver(
            "Set partitioning, or a compact flow model",
            "exact.routing.stops:solve",
            False,
            depot_only,
        ),
        "sga": Solver("Fujino's GA, RUN1 to RUN7", "ga.routing.fujino:routing", refuses=depot_only),
        "savings": Solver(
            "Clarke and Wright's savings", "heuristics.routing.savings:solve", False, depot_only
        ),
        "gap-2opt": Solver(
            "Kawanago's assignment and 2-opt",
            "heuristics.routing.gap_2opt:solve",
            refuses=depot_only,
        ),
        "ruin-recreate": RUIN_RECREATE,
        "memetic": ROUTE_MEMETIC,
        "nsga2": Solver(
            "Total cost against the longest day",
            "ga.routing.nsga2:solve",
            True,
            given_trucks,
            SEARCH,
        ),
        "pyvrp": Solver(
            "PyVRP, as a peer", "solving.routing.peers:pyvrp", True, depot_only, extra="pyvrp"
        ),
        "ortools": Solver(
            "OR-Tools' guided local search, as a peer",
            "solving.routing.peers:ortools",
            False,
            depot_only,
            extra="ortools",
        ),
    },
    "balance": {
        "auto": Solver("Exact, keeping its best if time runs out", "solving.auto:balance", False),
        "exact": Solver(
            "The quadratic objective, by chords", "exact.assignment.balance:solve", False
        ),
        "sga": Solver("Fujino's GA, RUN1 to RUN7", "ga.routing.fujino:balance"),
    },
    "arc-routing": {
        "auto": Solver(AUTO, "solving.auto:routes", warm_up=SEARCH),
        "exact": Solver(
            "Set partitioning, or a flow model", "exact.routing.streets:solve", False, depot_only
        ),
        "cycles": Solver(
            "Yamamoto and Watanabe's construction",
            "heuristics.routing.cycles:solve",
            False,
            depot_only,
            CYCLES,
        ),
        "ruin-recreate": RUIN_RECREATE,
        "memetic": ROUTE_MEMETIC,
    },
    "adaptive-routing": {
        "auto": Solver(
            "replan, from a ruin-recreate plan", "solving.routing.policies:auto", warm_up=SEARCH
        ),
        "static": Solver(
            "Keep the plan; tip when full and come back",
            "solving.routing.policies:static",
            warm_up=SEARCH + CYCLES,
        ),
        "reassign": Solver(
            "Yamamoto and Watanabe's moves of cycles",
            "solving.routing.policies:reassign",
            warm_up=SEARCH + CYCLES,
        ),
        "replan": Solver(
            "Re-optimise the unserved streets",
            "solving.routing.policies:replan",
            warm_up=SEARCH + CYCLES,
        ),
    },
    "custom": {
        "auto": Solver(AUTO, "solving.auto:custom", rehearsal="exact.custom.solver:compiled"),
        "exact": Solver(
            "The model, or its Pareto front",
            "exact.custom.solver:solve",
            False,
            rehearsal="exact.custom.solver:compiled",
        ),
        "sga": Solver(
            "A simple GA over the compiled model",
            "ga.custom.solvers:sga",
            rehearsal="ga.custom.solvers:wrapped",
            refuses=one_objective,
        ),
        "nsga2": Solver(
            "NSGA-II over the compiled model",
            "ga.custom.solvers:nsga2",
            rehearsal="ga.custom.solvers:wrapped",
        ),
        "memetic": Solver(
            "LP-guided starts, climbing and sub-MIPs",
            "ga.custom.solvers:memetic",
            rehearsal="ga.custom.solvers:wrapped",
            refuses=one_objective,
        ),
    },
}


def problem_named(name: Any) -> Problem:
    if not isinstance(name, str) or name not in PROBLEMS:
        raise InputError(unknown("problem", name, PROBLEMS))
    return PROBLEMS[name]


def bundled_instances() -> dict[str, Path]:
    folder = Path(wasteopt.instances.__file__).parent / "data"
    return dict(sorted((path.stem, path) for path in folder.glob("*/*.yaml")))


def bundled_experiments() -> dict[str, Path]:
    return dict(
        sorted(
            (p.stem, p)
            for p in (Path(__file__).parents[1] / "experiments" / "studies").glob("*.yaml")
        )
    )

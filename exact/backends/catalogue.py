"""The back ends by name: what each can do, and what it calls the options that wasteopt sets."""

from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from typing import NamedTuple

from wasteopt.core.errors import InputError
from wasteopt.exact.backends import highs_options
from wasteopt.exact.backends.external import External, Vocabulary
from wasteopt.exact.backends.highs import Highs
from wasteopt.exact.backends.protocol import Backend, Capabilities
from wasteopt.exact.request import CP_SAT, HIGHS, SCIP

LISTED = (HIGHS, SCIP, CP_SAT, "gurobi", "cplex", "cbc", "glpk", "ipopt")
"""The back ends that wasteopt is tested with."""
EXTRAS = {SCIP: "scip", CP_SAT: "ortools"}
PYOMO_SCIP = ("scip_direct", "scip_persistent")
"""These are called directly too. Under Pyomo they hold Python's lock while they solve, so they
would stall once their log had filled its pipe, and would outlive a parent that was killed."""

SCIP_NAMES = Vocabulary(
    {
        "time_limit": "limits/time",
        "mip_rel_gap": "limits/gap",
        "mip_abs_gap": "limits/absgap",
        "objective_target": "limits/primal",
        "mip_max_nodes": "limits/totalnodes",
        "mip_max_improving_sols": "limits/bestsol",
        "mip_feasibility_tolerance": "numerics/feastol",
    },
    without_presolve={"presolving/maxrounds": 0},
    loosening="^numerics/",
)
CP_SAT_NAMES = Vocabulary(
    {
        "time_limit": "max_time_in_seconds",
        "mip_rel_gap": "relative_gap_limit",
        "mip_abs_gap": "absolute_gap_limit",
        "mip_max_nodes": "max_number_of_conflicts",
        "threads": "num_workers",
    },
    without_presolve={"cp_model_presolve": False},
    loosening="^mip_|^fix_variables",
)
GUROBI_NAMES = Vocabulary(
    {
        "time_limit": "TimeLimit",
        "mip_rel_gap": "MIPGap",
        "mip_abs_gap": "MIPGapAbs",
        "objective_bound": "Cutoff",
        "objective_target": "BestObjStop",
        "mip_max_nodes": "NodeLimit",
        "mip_max_improving_sols": "SolutionLimit",
        "mip_feasibility_tolerance": "IntFeasTol",
        "primal_feasibility_tolerance": "FeasibilityTol",
        "dual_feasibility_tolerance": "OptimalityTol",
        "threads": "Threads",
    },
    without_presolve={"Presolve": 0},
    complaint="(?i:no parameters matching|unknown parameter)",
)
CPLEX_NAMES = Vocabulary(
    {
        "time_limit": "timelimit",
        "mip_rel_gap": "mip_tolerances_mipgap",
        "mip_abs_gap": "mip_tolerances_absmipgap",
        "objective_bound": "mip_tolerances_uppercutoff",
        "mip_max_nodes": "mip_limits_nodes",
        "mip_max_improving_sols": "mip_limits_solutions",
        "mip_feasibility_tolerance": "mip_tolerances_integrality",
        "primal_feasibility_tolerance": "simplex_tolerances_feasibility",
        "threads": "threads",
    },
    without_presolve={"preprocessing_presolve": 0},
)
CBC_NAMES = Vocabulary(
    {
        "time_limit": "seconds",
        "mip_rel_gap": "ratioGap",
        "mip_abs_gap": "allowableGap",
        "objective_bound": "cutoff",
        "mip_max_nodes": "maxNodes",
        "mip_max_improving_sols": "maxSolutions",
        "mip_feasibility_tolerance": "integerTolerance",
        "primal_feasibility_tolerance": "primalTolerance",
        "threads": "threads",
    },
    short_names={"sec": "seconds", "ratio": "ratioGap", "allow": "allowableGap"},
    always={"timeMode": "elapsed"},
    without_presolve={"presolve": "off", "preprocess": "off"},
    loosening="tol|^(integer|primal|dual)T|^inc|^cuto|^ratio|^allow|^max(im|$)|^direction",
    complaint="No match for|Possible options for|valid range|illegal for|Short match",
)
GLPK_NAMES = Vocabulary(
    {"time_limit": "tmlim", "mip_rel_gap": "mipgap"},
    loosening="^max$|^nomip",
    complaint="Invalid option",
)
IPOPT_NAMES = Vocabulary(
    {"time_limit": "max_cpu_time"},
    always={"bound_relax_factor": 0},
    complaint="Unknown keyword|Invalid value",
)
HIGHS_NAMES = Vocabulary(
    {name: name for name in highs_options.COMMON},
    without_presolve={"presolve": "off"},
    loosening="tolerance$|" + "|".join(highs_options.MODEL_CHANGING),
    complaint="is unknown|is illegal|not one of",
)


class Family(NamedTuple):
    """What is known of the Pyomo solvers that have one word in their names."""

    title: str
    capabilities: Capabilities
    vocabulary: Vocabulary


LOCAL = Capabilities("nonlinear", is_local=True, start=True, precision=1e-7)
FAMILIES = {
    "gurobi": Family("Gurobi", Capabilities("quadratic", start=True, threads=True), GUROBI_NAMES),
    "cplex": Family("CPLEX", Capabilities(start=True, threads=True), CPLEX_NAMES),
    "cbc": Family("CBC", Capabilities(start=True, threads=True, precision=1e-7), CBC_NAMES),
    "glpk": Family("GLPK", Capabilities(), GLPK_NAMES),
    "ipopt": Family("Ipopt", replace(LOCAL, integers=False), IPOPT_NAMES),
    "highs": Family("HiGHS", Capabilities(), HIGHS_NAMES),
    "scip": Family("SCIP", Capabilities(duals=False), SCIP_NAMES),
}


@cache
def backend_named(name: str) -> Backend:
    """Return a back end, which need not be installed."""
    if name == HIGHS:
        return Highs()
    if name == SCIP and find_spec("pyscipopt"):
        can = Capabilities("nonlinear", start=True, trace=True)
        return External(name, "SCIP", f"{__package__}.scip.linear", can, SCIP_NAMES)
    if name in PYOMO_SCIP and find_spec("pyscipopt"):
        can = Capabilities(start=True, trace=True)
        return External(name, "SCIP", f"{__package__}.scip.linear", can, SCIP_NAMES, name)
    if name == CP_SAT:
        can = Capabilities(start=True, duals=False, trace=True, threads=True)
        return External(name, "CP-SAT", f"{__package__}.cp_sat", can, CP_SAT_NAMES)
    return _through_pyomo(name)


def _through_pyomo(name: str) -> Backend:
    """Return a Pyomo solver. Gurobi and CPLEX are called through their packages if possible."""
    import pyomo.environ as pyo

    unknown = Family(name, Capabilities(), Vocabulary())
    title, can, vocabulary = next((FAMILIES[word] for word in FAMILIES if word in name), unknown)
    interface = name
    if name in ("gurobi", "gurobi_persistent") and find_spec("gurobipy"):
        interface, can = "gurobi_persistent", replace(can, trace=True)
    elif name == "cplex" and find_spec("cplex"):
        interface = "cplex_direct"
    elif name in pyo.SolverFactory and not pyo.SolverFactory.get_class(name).__module__.startswith(
        "pyomo."
    ):
        can = replace(can, interruption=False)  # the user registered it, in this process alone
    return External(name, title, f"{__package__}.pyomo_solvers", can, vocabulary, interface)


def require_installed(name: str) -> str:
    """Return the name of a back end, or raise `InputError` if it is not installed."""
    if backend_named(name).version() is not None:
        return name
    if extra := EXTRAS.get(name):
        how = f'in wasteopt\'s folder, run pip install ".[{extra}]"'
        raise InputError(f"backend {name!r} is an optional extra: {how}")
    raise InputError(
        f"backend {name!r} is not a Pyomo solver that is installed here; "
        "see `wasteopt list backends`"
    )

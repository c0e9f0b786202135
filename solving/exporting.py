"""Write an instance's model for other solvers."""

from pathlib import Path

from wasteopt.instances.errors import InputError
from wasteopt.instances.problem import Instance
from wasteopt.solving.catalogue import PROBLEMS


def export_model(instance: Instance, path: Path) -> None:
    """With two objectives, the file has the first."""
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path.name}: the name must end in .lp or .mps")
    problem = PROBLEMS[instance.problem]
    if problem.model is None:
        raise InputError(f"{instance.problem} is a simulation, and has no single model")
    if "exact" in problem.solvers and (reason := problem.solvers["exact"].refuses(instance.data)):
        raise InputError(f"the model {reason}")
    model = problem.model()(instance.data)

    import pyomo.environ as pyo
    from pyomo.common.log import LoggingIntercept

    for objective in list(model.component_data_objects(pyo.Objective, active=True))[1:]:
        objective.deactivate()
    with LoggingIntercept():
        model.write(str(path), path.suffix.lower()[1:], io_options={"symbolic_solver_labels": True})

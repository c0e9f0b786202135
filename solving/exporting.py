"""Build an instance's Pyomo model, or write it as an .lp or .mps file for other solvers."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from wasteopt.core.errors import InputError
from wasteopt.core.problem import Instance, kind_of
from wasteopt.core.process_state import LOCK
from wasteopt.instances.files.writing import write_atomically
from wasteopt.solving.catalogue import KINDS


def model_of(instance: Instance) -> Any:
    """Return a new concrete model of the instance. Raises `InputError` for a simulation."""
    problem = KINDS[kind_of(instance)]
    if problem.model is None:
        raise InputError(f"{instance.problem} is a simulation, and has no single model")
    with LOCK:
        return problem.model()(instance.data)


def export_model(instance: Instance, path: Path) -> None:
    """Write the instance's model as an .lp or .mps file, with only its first objective."""
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path.name}: the name must end in .lp or .mps")
    model = model_of(instance)

    import pyomo.environ as pyo
    from pyomo.common.errors import PyomoException
    from pyomo.common.log import LoggingIntercept

    for objective in list(model.component_data_objects(pyo.Objective, active=True))[1:]:
        objective.deactivate()
    with TemporaryDirectory() as folder, LoggingIntercept():
        draft, labels = Path(folder) / path.name, {"symbolic_solver_labels": True}
        try:
            model.write(str(draft), path.suffix.lower()[1:], io_options=labels)
        except (PyomoException, RuntimeError, TypeError, ValueError) as error:
            raise InputError(
                f"{path.name} cannot hold this model: {' '.join(str(error).split())}"
            ) from None
        write_atomically(path, draft.read_bytes())

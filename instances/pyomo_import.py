"""Import Pyomo without the parts of SciPy that it loads only in case they are wanted."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

SPARED = ("scipy.stats", "scipy.integrate", "scipy.spatial")


class _StandIn(ModuleType):
    """Stays under Pyomo's own name for the module, and passes on to the real one."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(self.__name__), name)


def import_pyomo() -> None:
    """As soon as both are loaded, Pyomo imports these modules, which takes over a second.

    Others stand in while it does. SciPy still loads the real ones when they are first used.
    """
    if "pyomo" in sys.modules:
        return
    import_module("scipy")
    spared = [name for name in SPARED if name not in sys.modules]
    sys.modules.update({name: _StandIn(name) for name in spared})
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name in spared:
            sys.modules[f"pyomo.common.dependencies.{name}"] = sys.modules.pop(name)

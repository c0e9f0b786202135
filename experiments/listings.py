"""What `wasteopt list` shows."""

from wasteopt.experiments.bundled import bundled_experiments
from wasteopt.instances.bundled import bundled_instances
from wasteopt.instances.files.yamlfile import read_mapping
from wasteopt.solving import catalogue


def listing_of(kind: str) -> list[list[str]]:
    if kind == "problems":
        return [[name, problem.summary] for name, problem in catalogue.PROBLEMS.items()]
    if kind == "solvers":
        from wasteopt.solving.plugins import installed

        own = [
            [p, name, s.summary]
            for p, problem in catalogue.PROBLEMS.items()
            for name, s in problem.solvers.items()
        ]
        return own + [["(installed)", name, point.value] for name, point in installed().items()]
    if kind == "instances":
        files = {name: read_mapping(path)[0] for name, path in bundled_instances().items()}
        return [[name, keys["problem"], keys.get("note", "")] for name, keys in files.items()]
    files = {name: read_mapping(path)[0] for name, path in bundled_experiments().items()}
    return [[name, keys["description"].partition(". ")[0]] for name, keys in files.items()]

"""Read an instance's name and a model's format from the name of a file."""

import re
from pathlib import PurePath

MATRIX_FORMATS = ("mps", "lp")


def is_smps_core(path: PurePath) -> bool:
    return path.suffix.lower() in (".cor", ".core")


def bare_name(path: PurePath) -> str:
    """Return a file's name without its suffix, and without a `.gz` after that."""
    return PurePath(re.sub(r"(?i)\.gz$", "", path.name)).stem


def matrix_format(path: PurePath) -> str | None:
    """Return `mps` or `lp` if that is the file's suffix, before any `.gz`."""
    ending = re.search(r"\.(mps|lp)(\.gz)?$", path.name.lower())
    return ending[1] if ending else None

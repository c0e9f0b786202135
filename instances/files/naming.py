"""What a file's name says of it."""

import re
from pathlib import PurePath

MATRIX_FORMATS = ("mps", "lp")


def bare_name(path: PurePath) -> str:
    """A file's name less its ending, and less `.gz`."""
    return PurePath(re.sub(r"(?i)\.gz$", "", path.name)).stem


def matrix_format(path: PurePath) -> str | None:
    """`mps` or `lp`, if the file's name says so."""
    ending = re.search(r"\.(mps|lp)(\.gz)?$", path.name.lower())
    return ending[1] if ending else None

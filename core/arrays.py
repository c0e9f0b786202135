"""Names for the array types used throughout, and a way to build a sparse matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def sparse_from(entries: list[tuple[int, int, float]], shape: tuple[int, int]) -> Any:
    """Return the CSR array with these rows, columns and values. Repeated entries are added up."""
    from scipy.sparse import csr_array  # it is slow to import, and few commands need it

    table = np.array(entries, dtype=float).reshape(-1, 3)
    return csr_array((table[:, 2], table[:, :2].T.astype(int)), shape)

"""Lay a genome over a user's model, as declared or as its constraints suggest."""

from collections import defaultdict
from typing import Any

import numpy as np

from wasteopt.exact.linear import LinearForm
from wasteopt.ga.genome import Arrangement, Gene, Genome
from wasteopt.instances.custom.model import Kind, variables_named
from wasteopt.instances.errors import InputError

Part = Gene | Arrangement


def genome_for(form: LinearForm, declared: dict[str, Kind] | None) -> Genome:
    """The declared variables as they are declared, and the others as the rows suggest."""
    parts: list[Part] = []
    undeclared = [] if declared else np.flatnonzero(form.integer).tolist()
    for name, kind in (declared or {}).items():
        for variable in variables_named(form.model, name):
            columns = dict(zip(variable.keys(), form.columns(variable).tolist()))
            if kind == "auto":
                undeclared += columns.values()
            else:
                parts += _declared(form, variable.name, kind, columns)
    parts += _inferred(form, [c for c in undeclared if form.lower[c] < form.upper[c]])
    free = [part for part in parts if isinstance(part, Gene)]
    return Genome(free, [part for part in parts if isinstance(part, Arrangement)])


def _ranged(form: LinearForm, column: int) -> Gene:
    name, low, high = form.variables[column].name, form.lower[column], form.upper[column]
    if not np.isfinite(high - low):
        raise InputError(
            f"genome: the variable {name} is unbounded; give it bounds, or leave it out of `genome`"
        )
    if low < high and not form.integer[column]:
        raise InputError(f"genome: the variable {name} is continuous, so it is left to the LP")
    return Gene((column,), int(low), int(high))


def _declared(form: LinearForm, name: str, kind: Kind, columns: dict[Any, int]) -> list[Part]:
    """The genes of one variable, whose columns are given by index."""
    genes = [_ranged(form, column) for column in columns.values()]
    binary = all(gene.low >= 0 and gene.high <= 1 for gene in genes)
    if kind == "integer" or (kind == "binary" and binary):
        return [gene for gene in genes if gene.low < gene.high]
    paired = all(isinstance(index, tuple) for index in columns)
    if kind == "permutation" and not paired:
        low, high = min(g.low for g in genes), max(g.high for g in genes)
        free = tuple(gene for gene in genes if gene.low < gene.high)
        left = sorted(
            set(range(low, high + 1)[: len(genes) + 1]) - {g.low for g in genes if g.low == g.high}
        )
        if len(left) != len(free) or any(g.low > left[0] or g.high < left[-1] for g in free):
            raise InputError(f"genome: {name} must range over exactly its {len(genes)} positions")
        return [Arrangement(free, tuple(left))] * bool(free)
    if not binary:
        raise InputError(f"genome: {name} is declared {kind}, but is not a binary variable")
    groups = _one_of_each(form, columns) if paired else [list(columns.values())]
    if kind == "assignment":
        return [Gene.among(_open(form, group)) for group in groups]
    if any(len(group) != len(groups) for group in groups) or not form.integer[groups].all():
        raise InputError(
            f"genome: as a permutation, {name} must be square with nothing fixed. "
            "For a tour, declare its integer positions as the permutation"
        )
    return [Arrangement(tuple(map(Gene.among, groups)), tuple(range(len(groups))))]


def _open(form: LinearForm, group: list[int]) -> list[int]:
    """The members of a one-of group that its fixed ones leave possible."""
    return [c for c in group if form.lower[c]] or [c for c in group if form.upper[c]] or group


def _one_of_each(form: LinearForm, columns: dict[Any, int]) -> list[list[int]]:
    """Grouped over the last index, unless the model's rows sum to one over the first."""
    sums = {frozenset(members) for members, total in _counting_rows(form) if total == 1}
    ways = []
    for kept in (slice(None, -1), slice(1, None)):
        groups = defaultdict(list)
        for index, column in columns.items():
            groups[index[kept]].append(column)
        ways.append(list(groups.values()))
    return max(ways, key=lambda groups: all(frozenset(group) in sums for group in groups))


def _counting_rows(form: LinearForm) -> list[tuple[list[int], int]]:
    """The rows that say that exactly so many of some binaries are 1."""
    binary, matrix, rows = form.integer & (form.lower == 0) & (form.upper == 1), form.matrix, []
    for row in np.flatnonzero(form.row_lower == form.row_upper):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        members, factors = matrix.indices[span], np.unique(matrix.data[span])
        if len(factors) == 1 and binary[members].all():
            total = float(form.row_lower[row] / factors[0])
            if total.is_integer() and 0 < total < len(members):
                rows.append((members.tolist(), int(total)))
    return rows


def _inferred(form: LinearForm, columns: list[int]) -> list[Part]:
    """Counting rows become genes that always satisfy them; other columns stand alone."""
    left = set(columns)
    parts: list[Part] = []
    rows = _counting_rows(form)
    ones = [members for members, total in rows if total == 1]
    for members, total in rows:
        if not left.issuperset(members):
            continue
        if total == 1 and (square := _square(ones, members)) and left.issuperset(np.ravel(square)):
            parts.append(Arrangement(tuple(map(Gene.among, square)), tuple(range(len(square)))))
            members = np.ravel(square).tolist()
        elif total == 1:
            parts.append(Gene.among(members))
        else:
            bits = (1,) * total + (0,) * (len(members) - total)
            parts.append(Arrangement(tuple(Gene((c,), 0, 1) for c in members), bits))
        left -= set(members)
    return parts + [_ranged(form, column) for column in columns if column in left]


def _square(ones: list[list[int]], first: list[int]) -> list[list[int]] | None:
    """The rows of a matrix of binaries, if `first` is one and its columns sum to one as well."""
    own, size = set(first), len(first)
    downs = [row for row in ones if len(row) == size and len(own.intersection(row)) == 1]
    down_of = {column: number for number, row in enumerate(downs) for column in row}
    if len(downs) != size or len(down_of) != size**2:
        return None
    across = [row for row in ones if sorted(down_of.get(c, -1) for c in row) == list(range(size))]
    whole = len(across) == size and len({column for row in across for column in row}) == size**2
    return [sorted(row, key=down_of.__getitem__) for row in across] if whole else None

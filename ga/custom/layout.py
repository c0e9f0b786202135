"""Choose the genetic encoding of a user's model.

The user may declare variables as binary, integer, an assignment or a permutation. For other
variables, the encoding is inferred from the constraints, so that every individual satisfies the
model's one-hot, cardinality and permutation constraints where possible. The result is a `Genome`,
which the solvers in `solvers` search over.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from wasteopt.core.algebra.program import bound_magnitudes
from wasteopt.core.arrays import Flags
from wasteopt.core.contract import Budget
from wasteopt.core.errors import InputError
from wasteopt.exact.forms.definitions import definitions
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.implied_bounds import with_implied_bounds
from wasteopt.exact.optimum import solve_form
from wasteopt.ga.genome import Arrangement, Gene, Genome, Real
from wasteopt.heuristics.structure.detection.choices import permutation_matrix
from wasteopt.instances.custom.model import Kind, columns_named
from wasteopt.instances.custom.statement import Statement

Part = Gene | Arrangement
MIN_RADIUS = 10
"""The least half-width of the search range given to a variable that has no bound."""


def genome_for(
    form: LinearForm,
    statement: Statement,
    declared: dict[str, Kind] | None,
    budget: Budget,
    has_real_genes: bool = False,
) -> Genome:
    """Return the genome for a model, given the kinds that the user declared for its variables.

    With no declaration, every integer variable that is not fixed is encoded. Otherwise a linear
    model encodes only the declared variables, and leaves the others to the subproblem. A nonlinear
    model's genome holds every integer variable. With `has_real_genes` it has no subproblem at all.
    """
    form = _with_finite_bounds(form, form.integer, budget)
    parts: list[Part] = []
    undeclared = [] if declared else np.flatnonzero(form.integer).tolist()
    for name, kind in (declared or {}).items():
        for variable, columns in columns_named(statement, name).items():
            if kind == "auto":
                undeclared += columns.values()
            else:
                parts += _declared_genes(form, variable, kind, columns)
    if form.nonlinear:
        genes = [
            g for part in parts for g in (part.genes if isinstance(part, Arrangement) else [part])
        ]
        taken = [column for gene in genes for column in gene.columns]
        undeclared = np.setdiff1d(np.flatnonzero(form.integer), taken).tolist()
    parts += inferred_genes(form, [c for c in undeclared if form.lower[c] < form.upper[c]])
    free = [part for part in parts if isinstance(part, Gene)]
    arrangements = [part for part in parts if isinstance(part, Arrangement)]
    return Genome(free, arrangements, _real_genes(form, budget) if has_real_genes else ())


def _real_genes(form: LinearForm, budget: Budget) -> list[Real]:
    """Return a real gene for each continuous column that is not fixed or defined by an equality."""
    wanted = form.continuous.copy()
    wanted[[column for _, column in definitions(form)]] = False
    boxed = _with_finite_bounds(form, wanted, budget)
    return [
        Real(column, boxed.lower.item(column), boxed.upper.item(column))
        for column in np.flatnonzero(wanted & (boxed.lower < boxed.upper)).tolist()
    ]


def _with_finite_bounds(form: LinearForm, wanted: Flags, budget: Budget) -> LinearForm:
    """Return the form with finite bounds on the `wanted` columns.

    The bounds that the rows imply are used first. A column that is still unbounded gets a range
    around its value in the LP relaxation, or around zero if there is none. Such a range is a guess,
    and a better solution may lie outside it.
    """
    form = with_implied_bounds(form, wanted, budget)
    unbounded = wanted & np.isinf(form.upper - form.lower)
    if not unbounded.any():
        return form
    lp_budget = budget.share(0.3).at_most(10).untraced()
    relaxed = None if form.nonlinear else solve_form(form.relaxed(), lp_budget).values
    centre = np.clip(0 if relaxed is None else relaxed, form.lower, form.upper)
    radius = np.maximum(MIN_RADIUS, 2 * abs(centre))
    if relaxed is None:
        radius = np.maximum(
            radius, 2 * bound_magnitudes(form.row_lower, form.row_upper).max(initial=0)
        )
    lower = np.where(np.isinf(form.lower), np.floor(centre - radius), form.lower)
    upper = np.where(np.isinf(form.upper), np.ceil(centre + radius), form.upper)
    return form.bounded(unbounded, lower[unbounded], upper[unbounded])


def _integer_gene(form: LinearForm, column: int) -> Gene:
    """Return a gene that ranges over a column's bounds. Refuse a free continuous column."""
    low, high = form.lower[column], form.upper[column]
    if low < high and not form.integer[column]:
        name = form.variables[column]
        raise InputError(f"genome: the variable {name} is continuous, so it is left to the LP")
    return Gene((column,), int(low), int(max(low, high)))


def _declared_genes(form: LinearForm, name: str, kind: Kind, columns: dict[Any, int]) -> list[Part]:
    """Return the genes of one variable that the user declared to be of this kind.

    `columns` maps each of the variable's indices to its column. Raises `InputError` if the variable
    does not suit the kind.
    """
    genes = [_integer_gene(form, column) for column in columns.values()]
    binary = all(gene.low >= 0 and gene.high <= 1 for gene in genes)
    if kind == "integer" or (kind == "binary" and binary):
        return [gene for gene in genes if gene.low < gene.high]
    multi_indexed = all(isinstance(index, tuple) for index in columns)
    if kind == "permutation" and not multi_indexed:
        low, high = min(g.low for g in genes), max(g.high for g in genes)
        free = tuple(gene for gene in genes if gene.low < gene.high)
        unused_values = sorted(
            set(range(low, high + 1)[: len(genes) + 1]) - {g.low for g in genes if g.low == g.high}
        )
        if len(unused_values) != len(free) or any(
            g.low > unused_values[0] or g.high < unused_values[-1] for g in free
        ):
            raise InputError(f"genome: {name} must range over exactly its {len(genes)} positions")
        return [Arrangement(free, tuple(unused_values))] if free else []
    if not binary:
        raise InputError(f"genome: {name} is declared {kind}, but is not a binary variable")
    groups = _one_hot_groups(form, columns) if multi_indexed else [list(columns.values())]
    if kind == "assignment":
        return [Gene.among(_possible_choices(form, group)) for group in groups]
    if any(len(group) != len(groups) for group in groups) or not form.integer[groups].all():
        raise InputError(
            f"genome: as a permutation, {name} must be square with nothing fixed. "
            "For a tour, declare its integer positions as the permutation"
        )
    return [Arrangement(tuple(map(Gene.among, groups)), tuple(range(len(groups))))]


def _possible_choices(form: LinearForm, group: list[int]) -> list[int]:
    """Return the columns of a one-hot group that can be 1, given those that are fixed."""
    return [c for c in group if form.lower[c]] or [c for c in group if form.upper[c]] or group


def _one_hot_groups(form: LinearForm, columns: dict[Any, int]) -> list[list[int]]:
    """Split a binary variable with several indices into groups that each sum to one.

    Each group runs over the last index, unless the model's rows sum to one over the first index and
    not over the last.
    """
    one_hot_sets = {frozenset(members) for members, total in _cardinality_rows(form) if total == 1}
    groupings = []
    for group_key in (slice(None, -1), slice(1, None)):
        groups = defaultdict(list)
        for index, column in columns.items():
            groups[index[group_key]].append(column)
        groupings.append(list(groups.values()))
    return max(
        groupings, key=lambda groups: all(frozenset(group) in one_hot_sets for group in groups)
    )


def _cardinality_rows(form: LinearForm) -> list[tuple[list[int], int]]:
    """Return the columns and the k of each row that sets exactly k of some binaries to 1."""
    binary, matrix, rows = form.integer & (form.lower == 0) & (form.upper == 1), form.matrix, []
    for row in np.flatnonzero(form.row_lower == form.row_upper):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        members, factors = matrix.indices[span], np.unique(matrix.data[span])
        if len(factors) == 1 and binary[members].all():
            total = float(form.row_lower[row] / factors[0])
            if total.is_integer() and 0 < total < len(members):
                rows.append((members.tolist(), int(total)))
    return rows


def inferred_genes(form: LinearForm, columns: list[int]) -> list[Part]:
    """Return genes for these columns, in an encoding that satisfies their cardinality rows.

    A permutation matrix becomes a permutation, any other one-hot row a choice gene, and a row that
    sums to k a subset of size k. A row is skipped if any of its columns is already encoded. Each
    remaining column gets an integer gene.
    """
    remaining = set(columns)
    parts: list[Part] = []
    rows = _cardinality_rows(form)
    one_hot_rows = [members for members, total in rows if total == 1]
    for members, total in rows:
        if not remaining.issuperset(members):
            continue
        if (
            total == 1
            and (square := permutation_matrix(one_hot_rows, members))
            and remaining.issuperset(np.ravel(square))
        ):
            parts.append(Arrangement(tuple(map(Gene.among, square)), tuple(range(len(square)))))
            members = np.ravel(square).tolist()
        elif total == 1:
            parts.append(Gene.among(members))
        else:
            bits = (1,) * total + (0,) * (len(members) - total)
            parts.append(Arrangement(tuple(Gene((c,), 0, 1) for c in members), bits))
        remaining -= set(members)
    return parts + [_integer_gene(form, column) for column in columns if column in remaining]

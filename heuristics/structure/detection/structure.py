"""Find a model's structure: its decisions, and how every other column follows from them.

The steps are these, and each takes its columns from those that the earlier ones left:

1. Products of binaries become arrays (`products`), and the rows get one spelling (`inequalities`).
2. Arcs become routes (`routes`), and disjunctions an order (`orders`).
3. One-hot rows become permutations, assignments or start times (`choices`, `start_times`).
4. The other columns are derived (`derived`). Binaries that cannot be are subsets or free bits.

A row that fits no pattern is kept, and the search penalises its violation. Detection only guides
the search: every solution is checked against the model as it was stated.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from wasteopt.core.algebra.formulas import Monomial
from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.heuristics.structure.detection.choices import (
    Choices,
    choices_among_bits,
    is_set_partitioning,
    one_hot_choices,
)
from wasteopt.heuristics.structure.detection.derived import Derivation, derive
from wasteopt.heuristics.structure.detection.inequalities import Inequalities
from wasteopt.heuristics.structure.detection.optional_pairs import with_optional_pairs
from wasteopt.heuristics.structure.detection.orders import Order, find_order
from wasteopt.heuristics.structure.detection.positions import as_sequence
from wasteopt.heuristics.structure.detection.potentials import without_mirrored_rows
from wasteopt.heuristics.structure.detection.products import linearised
from wasteopt.heuristics.structure.detection.routes import Routes, find_routes
from wasteopt.heuristics.structure.detection.start_times import StartTimes, find_start_times

ENTRIES_PER_SECOND = 500_000
"""Detection is not begun unless the time left is at least a second for so many matrix entries."""
DETECTION_SECONDS = 6
"""The time that detection may take outside a run: for a picture, or to know what to compile."""


@dataclass(frozen=True, eq=False)
class Structure:
    """The decisions of a model, and the derivation of its other columns.

    `model` begins with the columns of the form, and may have more, for products, loads
    and optional pairs.
    """

    model: Inequalities
    quadratic: list[Any]
    """For each objective, a symmetric sparse matrix Q that adds `x @ Q @ x / 2`."""
    offsets: Floats
    routes: Routes | None
    order: Order | None
    start_times: StartTimes | None
    choices: list[Choices]
    derivation: Derivation
    is_approximate: bool = False
    """Whether `model` has tangents in the place of the form's nonlinear terms."""

    @cached_property
    def decisions(self) -> Flags:
        """The columns that the search sets directly."""
        return _columns_of([self.routes, self.order, *self.choices], len(self.model.lower))

    @cached_property
    def derived(self) -> Flags:
        """The columns that follow from the decisions."""
        return np.asarray(~self.decisions & (self.model.lower < self.model.upper))

    @property
    def links(self) -> Flags:
        """The derived binaries, such as whether a bin is used."""
        return np.asarray(self.derived & self.model.binary)

    @cached_property
    def pairs(self) -> Any:
        """A sparse matrix with an entry for each product of two binaries in any objective."""
        return csr_array(sum(abs(matrix) for matrix in self.quadratic))

    @property
    def is_sequencing(self) -> bool:
        """Whether the decisions put things in order, which leaves an LP relaxation weak.

        A permutation counts unless it is a plain linear assignment.
        """
        has_permutation = any(choices.kind == "permutation" for choices in self.choices)
        has_permutation &= bool(self.derived.any() or self.pairs.nnz)
        return bool(self.routes or self.order or self.start_times or has_permutation)

    @property
    def is_plain(self) -> bool:
        """Whether the model is linear, and most of its columns are free bits or subsets."""
        bits = sum(len(each.groups) for each in self.choices if each.kind in ("bits", "subset"))
        others = self.decisions.sum() + self.derived.sum() - bits
        return bool(bits > others and not self.pairs.nnz)

    def objectives(self, values: Floats) -> Floats:
        """Return the objectives, for minimisation, at these values of all the columns."""
        chosen = np.flatnonzero(values) if self.pairs.nnz else None
        products = [
            0 if chosen is None else values[chosen] @ (matrix[chosen] @ values) / 2
            for matrix in self.quadratic
        ]
        return np.asarray(self.model.costs @ values + self.offsets + products)

    @property
    def counts_classes(self) -> bool:
        """Whether the only costs are those of links, such as the number of bins or colours used."""
        has_cost = self.model.costs.any(axis=0) & (self.decisions | self.derived)
        widest = max((len(members) for each in self.choices for members in each.groups), default=0)
        are_classes = 0 < has_cost.sum() <= widest and self.links[has_cost].all()
        return bool(are_classes and not self.pairs.nnz)

    @cached_property
    def group_ranges(self) -> list[tuple[Choices, range]]:
        """Each set of choices, with the numbers that its groups have among all the groups."""
        ends = np.cumsum([len(choices.groups) for choices in self.choices]).tolist()
        return [(each, range(end - len(each.groups), end)) for each, end in zip(self.choices, ends)]


def detect(form: LinearForm, budget: Budget | None = None) -> Structure | None:
    """Return the structure of a form, or None if it has none that the search can use.

    That is so if it has no binary decision, if an integer variable or an LP is left once the
    binaries are set, or if a nonlinear term is not a polynomial in binaries.
    """
    budget = budget or Budget()
    if form.matrix.nnz > ENTRIES_PER_SECOND * budget.remaining or not form.integer.any():
        return None
    if (linear := linearised(form)) is None or budget.expired:
        return None
    model = without_mirrored_rows(Inequalities.of(linear.form))
    routes = None
    if found := find_routes(model):
        routes, model = found
    order = None if routes else find_order(model)
    if order:
        order, model = with_optional_pairs(order, model)
    size = len(model.lower)
    products = np.arange(len(form.lower), len(linear.form.lower))
    available = model.binary & ~_columns_of([routes, order], size)
    available[products] = False
    if routes:
        available &= ~_equal_to_sums_of(model, routes.columns)
    choices = one_hot_choices(model, available)
    if budget.expired:
        return None
    start_times = None
    if choices and choices[-1].kind == "assignment" and not order:
        start_times = find_start_times(model, choices[-1].groups)
    if start_times:
        choices[-1] = Choices("start times", start_times.groups)
    model, heads = _with_product_rows(model, linear.factors, products)
    decided = _columns_of([routes, order, *choices], size)
    quadratic = [_widened(matrix, size) for matrix in linear.quadratic]
    pairs = _widened(linear.pairs, size)
    factors = np.diff(pairs.indptr) > 0
    factors[[column for monomial in linear.factors for column in monomial]] = True
    derivation = derive(model, decided, factors & model.binary & ~decided, heads)
    if derivation is None or is_set_partitioning(model, derivation.bits) or budget.expired:
        return None
    choices = [
        as_sequence(each, model, derivation.heads, pairs) if each.kind == "permutation" else each
        for each in choices
    ]
    choices += choices_among_bits(model, derivation.bits)
    structure = Structure(
        model, quadratic, linear.form.offsets, routes, order, start_times, choices, derivation
    )
    return structure if structure.decisions.any() else None


def _columns_of(parts: list[Routes | Order | Choices | None], size: int) -> Flags:
    """Return the columns that these parts of a structure set."""
    flags = np.zeros(size, dtype=bool)
    for part in filter(None, parts):
        flags[part.columns] = True
    return flags


def _equal_to_sums_of(model: Inequalities, arcs: Ints) -> Flags:
    """Return the columns that an equality defines by arcs alone, such as a vehicle's visits."""
    is_other = ~np.isin(model.matrix.indices, arcs)
    defines = model.is_equality & (model.count(is_other) == 1)
    flags = np.zeros(len(model.lower), dtype=bool)
    flags[model.matrix.indices[is_other & defines[model.entry_rows]]] = True
    return flags


def _with_product_rows(
    model: Inequalities, factors: list[Monomial], products: Ints
) -> tuple[Inequalities, Ints]:
    """Add the row `sum(factors) - product <= len(factors) - 1` for each product.

    Return the model, and the head of each row, which for these rows is the product. The least
    value that the row allows is the product of the factors.
    """
    heads = np.append(np.full(len(model.limit), -1), products)
    if not factors:
        return model, heads
    lengths = np.array(list(map(len, factors)))
    columns = np.concatenate([[*monomial, product] for monomial, product in zip(factors, products)])
    starts = np.append(0, np.cumsum(lengths + 1))
    coefficients = np.ones(len(columns))
    coefficients[starts[1:] - 1] = -1
    rows = csr_array((coefficients, columns, starts), shape=(len(factors), len(model.lower)))
    # A row may have fixed a product. Its factors must still obey, so that bound becomes a row.
    fixed = products[model.lower[products] >= model.upper[products]]
    signs = 1 - 2 * model.lower[fixed]
    bounds = csr_array((signs, fixed, np.arange(len(fixed) + 1)), (len(fixed), len(model.lower)))
    model = model.with_rows(rows, lengths - 1.0).with_rows(bounds, -model.lower[fixed])
    model.lower[products], model.upper[products] = 0, 1
    return model, np.append(heads, np.full(len(fixed), -1))


def _widened(matrix: Any, size: int) -> Any:
    """Return a square sparse matrix with empty rows and columns added, up to this size."""
    widened = matrix.copy()
    widened.resize((size, size))
    return widened

"""Evolve a chromosome of the user's choice, and evaluate it through the user's decoder.

The decoder returns values for some variables. The others are completed in three steps: binaries
that the given ones exclude are zero, columns that follow from a structure's decisions are derived,
and whatever is then left is solved for by HiGHS.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from numbers import Real as Number
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from wasteopt.core.algebra.formulas import evaluate
from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.contract import Budget
from wasteopt.core.errors import InputError, listing, unknown
from wasteopt.core.schema import Count, Schema
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.exact.forms.definitions import definitions
from wasteopt.exact.proofs.attempt import cleaned
from wasteopt.exact.subproblems.compiled_lp import (
    DIRECT_WEIGHT,
    UNDEFINED_VIOLATION,
    CompiledLp,
    Evaluation,
)
from wasteopt.ga.genome import Arrangement, Gene, Genome, Real
from wasteopt.ga.hybrid import Hybrid
from wasteopt.ga.operators import UsersFunction, guarded
from wasteopt.ga.population import Genes
from wasteopt.heuristics.structure.detection.inequalities import TOLERANCE, Inequalities
from wasteopt.heuristics.structure.detection.structure import detect

Length = Annotated[Count, Field(le=1_000_000)]


class Chromosome(Schema):
    """The kind and the length of a chromosome. Exactly one of the first four keys is given."""

    permutation: Length | None = None
    """The numbers from 0 to one less than this, in some order."""
    random_keys: Length | None = None
    """So many real numbers from 0 to 1."""
    binary: Length | None = None
    """So many bits."""
    integer: Length | Annotated[list[Count], Field(min_length=1)] | None = None
    """So many integers from `low` to `high`; or a list of how many values each gene has."""
    low: int = 0
    high: int | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if [self.permutation, self.random_keys, self.binary, self.integer].count(None) != 3:
            raise ValueError("give exactly one of permutation, random_keys, binary and integer")
        if isinstance(self.integer, int) != (self.high is not None) or (
            self.low and not self.integer
        ):
            raise ValueError(
                "a number of integer genes needs `high`, and no other kind takes bounds"
            )
        if self.high is not None and self.high < self.low:
            raise ValueError(f"high ({self.high}) is below low ({self.low})")
        return self

    def genome(self) -> Genome:
        """Return the genome with this chromosome's operators."""
        if size := self.permutation:
            genes = (Gene((), 0, size - 1),) * size
            return Genome([], [Arrangement(genes, tuple(range(size)), is_sequence=True)])
        if self.random_keys:
            return Genome([], [], [Real(0, 0.0, 1.0)] * self.random_keys, are_keys=True)
        if isinstance(self.integer, list):
            return Genome([Gene((), self.low, self.low + n - 1, True) for n in self.integer])
        high = 1 if self.high is None else self.high
        return Genome([Gene((), self.low, high, True)] * (self.binary or self.integer or 0))


class DecoderParams(Schema):
    """The parameters by which the user gives a GA a chromosome and its decoder."""

    chromosome: Chromosome | None = None
    """The genes for `decode`: `{permutation: 30}`, `{random_keys: 30}`, `{binary: 30}` or
    `{integer: 30, low: 0, high: 9}`. It stands in place of `genome`."""
    decode: UsersFunction = None
    """A function, or `file.py:function`, that takes the genes and returns values by variable name.
    What it leaves out is derived or solved for."""

    @model_validator(mode="after")
    def _go_together(self) -> Self:
        if (self.chromosome is None) != (self.decode is None):
            raise ValueError("chromosome and decode must be given together")
        return self


class DecodedHybrid(Hybrid):
    """A hybrid whose genes mean nothing until the user's function decodes them."""

    has_decoder = True

    def __init__(self, reformulation: Reformulation, params: DecoderParams, budget: Budget) -> None:
        assert params.chromosome
        form, statement = reformulation.form, reformulation.statement
        super().__init__(form, params.chromosome.genome(), reformulation.decode, budget)
        self._users_function = guarded(params.decode.function(), "decode", params.decode.name)
        self._column_of = {name: c for c, name in enumerate(statement.program.variables)}
        self._column_of |= reformulation.booleans
        self._members: dict[str, dict[Any, int]] = defaultdict(dict)
        for column, variable in enumerate(statement.variables):
            self._members[variable.parent_component().name][variable.index()] = column
        rows = Inequalities.of(form.linear_rows())
        self._packing = rows.only(rows.is_unit & (rows.positives == rows.lengths))
        self._lp: CompiledLp | None = None

    def solve(self, genes: Genes) -> Evaluation:
        self.solves += 1
        return self._completed(genes)[0]

    def values(self, genes: Genes) -> Floats | None:
        evaluation, values = self._completed(genes)
        return None if evaluation.violation else values()

    def _completed(self, genes: Genes) -> tuple[Evaluation, Callable[[], Floats | None]]:
        """Decode the genes, and return their evaluation and a function that gives every value."""
        form, values = self.form, self._given_values(genes)
        outside = np.nansum(abs(values - cleaned(form, values)))
        if outside > 1e-6:
            return Evaluation(DIRECT_WEIGHT**2 * outside, (0.0,) * len(form.costs)), lambda: None
        values = np.where(form.lower == form.upper, form.lower, cleaned(form, values))
        values[self._excluded(values)] = 0
        if np.isnan(values).any():
            values = self._derived(values)
        if form.nonlinear or not np.isnan(values).any():
            values = self._defined(values)
            return self._evaluation(values), lambda: values
        columns = np.flatnonzero(~np.isnan(values))
        if self._lp is None or not np.array_equal(columns, self._lp.columns):
            self._lp = CompiledLp(form, columns, self.budget)
        lp = self._lp
        return lp.evaluate(values[columns]), lambda: lp.checked(lp.values())

    def _given_values(self, genes: Genes) -> Floats:
        """Call the decoder, and return a value for each column, or NaN where it gave none."""
        given = self._users_function(list(genes[: len(self.genome)]))
        if not isinstance(given, Mapping):
            raise InputError(
                f"decode: it must return values by variable name, not {type(given).__name__}"
            )
        values = np.full(len(self.form.lower), np.nan)
        for name, entry in given.items():
            for column, value in self._entries(str(name), entry):
                if not isinstance(value, Number | np.bool_) or not math.isfinite(value):
                    member = self.form.column_name(column)
                    raise InputError(f"decode: the value of {member} is not a number: {value!r}")
                values[column] = value
        return values

    def _entries(self, name: str, entry: Any) -> Iterator[tuple[int, Any]]:
        """Yield the columns and values of one name, which is a member or a whole variable."""
        members = self._members.get(name, {})
        if name in self._column_of:
            yield self._column_of[name], entry
        elif not members:
            names = list(self._members or self._column_of)[:1000]
            raise InputError(f"decode: {unknown('variable', name, names)}")
        elif isinstance(entry, Mapping):
            if strange := [index for index in entry if index not in members]:
                raise InputError(f"decode: the variable {name} has no index {strange[0]!r}")
            yield from ((members[index], value) for index, value in entry.items())
        elif (count := np.size(entry)) == len(members):
            yield from zip(members.values(), np.ravel(entry).tolist())
        else:
            raise InputError(f"decode: {name} has {len(members)} members, but got {count} values")

    def _excluded(self, values: Floats) -> Flags:
        """Return the binaries that were left out, and stand in a row that the given ones fill."""
        rows = self._packing
        is_full = rows.matrix @ np.nan_to_num(values) > rows.limit - TOLERANCE
        return np.asarray(np.isnan(values) & (is_full @ rows.matrix > 0))

    @cached_property
    def _structure_decoder(self) -> Any:
        """The decoder of the model's structure, if it derives the best values of other columns."""
        structure = detect(self.form, self.budget)
        if structure is None or not structure.derivation.is_optimal:
            return None
        from wasteopt.heuristics.structure.decoder import Decoder  # numba is loaded only if needed
        from wasteopt.heuristics.structure.search import Search

        return Decoder(Search(structure, self.budget.seed))

    def _derived(self, values: Floats) -> Floats:
        """Derive the other columns, if the given values settle a structure's decisions.

        A time for every item settles an order. If a given value is not the derived one, as a start
        that is later than it need be, only the decisions are filled in, and the LP does the rest.
        """
        if (decoder := self._structure_decoder) is None:
            return values
        structure, is_given = decoder.search.structure, ~np.isnan(values)
        is_open = structure.decisions[: len(values)] & ~is_given
        if order := structure.order:
            timed_items = order.item_of[: len(values)][is_given]
            is_open[order.columns] &= not np.isin(range(order.size), timed_items).all()
        if is_open.any():
            return values
        found = decoder.search.load(decoder.genes_at(values))
        derived = decoder.search.values()[: len(values)]
        if np.allclose(derived[is_given], values[is_given]) or found.violation:
            return np.where(is_given, values, derived)
        return np.where(~is_given & structure.decisions[: len(values)], derived, values)

    def _defined(self, values: Floats) -> Floats:
        """Compute the columns that equalities define. A nonlinear model has no LP for others."""
        form, is_given = self.form, ~np.isnan(values)
        if is_given.all():
            return values
        values = np.nan_to_num(values)
        for row, column in definitions(form.fixed(is_given, values[is_given])):
            columns, factors = form.row(row)
            rest = evaluate(form.nonlinear_rows[row], values) if row in form.nonlinear_rows else 0
            shortfall = form.row_lower[row] - factors @ values[columns] - rest
            values[column], is_given[column] = shortfall / factors[columns == column][0], True
        if not is_given.all():
            missing = listing(map(form.column_name, np.flatnonzero(~is_given).tolist()))
            raise InputError(f"decode: the model is nonlinear, so it must also give {missing}")
        return values

    def _evaluation(self, values: Floats) -> Evaluation:
        """Evaluate a value for every column."""
        form = self.form
        with np.errstate(all="ignore"):
            objectives, excess = form.objectives(values), form.excess(values)
            outside = abs(values - np.clip(values, form.lower, form.upper)).sum()
            holds = outside < TOLERANCE and (not excess.any() or form.holds(values))
        violation = 0.0 if holds else float(excess @ (1 / form.row_sizes) + outside)
        if not np.isfinite([violation, *objectives]).all():
            return Evaluation(UNDEFINED_VIOLATION, (0.0,) * len(objectives))
        return Evaluation(violation, tuple(objectives.tolist()))

"""Compute the digest of a user's model: a hash of the model as it was built.

The digest is part of the key under which a run is stored, so a changed model is solved again.
"""

from contextlib import suppress
from typing import Any

import numpy as np
import pyomo.environ as pyo

from wasteopt.core.algebra.expressions import split
from wasteopt.core.arrays import Floats
from wasteopt.core.problem import fingerprint
from wasteopt.instances.custom.evaluation import EVALUATION_ERRORS
from wasteopt.instances.custom.statement import Statement, guard_of


def digest_of(statement: Statement) -> str:
    """Return a hash of the model's active constraints, bounds, domains, objectives and outputs.

    The parameters are hashed too, since a user's solver may read them. The source text and the
    current values of the free variables are not.
    """
    program, matrix = statement.program, statement.program.matrix
    numbers = program.lower, program.upper, matrix.data, program.row_lower, program.row_upper
    content: list[Any] = [
        "\n".join(program.variables),
        [program.integer, matrix.indptr, matrix.indices, program.signs],
        [_rounded(part) for part in (*numbers, program.costs, program.offsets)],
        repr((program.nonlinear_rows, program.nonlinear_costs, statement.ordered_sets)),
    ]
    content += _outputs(statement)
    if statement.model is None:
        return fingerprint([*content, "\n".join(program.constraints)])
    families = "\n".join(row.parent_component().name for row in statement.rows)
    domains = {
        column: sorted(map(str, domain.ranges())) for column, domain in statement.domains.items()
    }
    return fingerprint(
        [*content, families, domains, _logic(statement), _parameters(statement.model)]
    )


def _rounded(values: Floats) -> Floats:
    """Round fractional values to 46 bits, as the last few depend on the order of summation."""
    mantissa, exponent = np.frexp(values)
    rounded = np.ldexp(np.round(mantissa * 2.0**46), exponent - 46)
    return np.where(values == np.round(values), values, rounded) + 0.0


def _outputs(statement: Statement) -> list[Any]:
    """Return the outputs' names, and each expression's terms in the order of their columns."""
    outputs = statement.outputs
    content: list[Any] = [*outputs.expressions, *outputs.columns, *outputs.rows]
    column_of = {id(variable): column for column, variable in enumerate(statement.variables)}
    for part in outputs.expressions.values():
        # An expression that cannot be read is left to the checker, and refuses no model.
        with suppress(KeyError, AttributeError, *EVALUATION_ERRORS):
            constant, linear, nonlinear = split(part.expr, column_of)
            terms = np.array([(-1, constant), *sorted(linear.items())], dtype=float)
            content += [_rounded(terms), repr(nonlinear)]
    return content


def _logic(statement: Statement) -> list[Any]:
    """Return the model's logic as plain data to hash.

    That is the disjunctions, the logical constraints, the fixed Boolean variables, and the disjunct
    to which each constraint belongs.
    """
    disjunctions = {
        name: [
            str(guard_of(disjunction)),
            bool(disjunction.xor),
            sorted(map(str, disjunction.disjuncts)),
        ]
        for name, disjunction in statement.disjunctions.items()
    }
    propositions = {
        name: [str(guard_of(proposition)), str(proposition.expr)]
        for name, proposition in statement.propositions.items()
    }
    fixed = {
        name: str(boolean.fixed and boolean.value) for name, boolean in statement.booleans.items()
    }
    guards = {row: str(disjunct) for row, disjunct in statement.guards.items()}
    return [disjunctions, propositions, fixed, guards]


def _parameters(model: Any) -> dict[str, str]:
    """Return each parameter's entries as sorted text, by the parameter's name.

    Only numbers and strings are included, whether as indices or as values, since other objects may
    print differently in each build.
    """
    found = {}
    for parameter in model.component_objects(pyo.Param):
        entries = []
        for index, entry in parameter.sparse_items():
            value = pyo.value(entry, exception=False) if parameter.mutable else entry
            parts = index if isinstance(index, tuple) else (index,)
            plain = [part for part in parts if isinstance(part, str | int | float)]
            if isinstance(value, str | int | float):
                entries.append(
                    f"{plain} {value:.13g}" if isinstance(value, float) else f"{plain} {value}"
                )
        found[parameter.name] = "\n".join(sorted(entries))
    return found

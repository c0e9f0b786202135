"""Read a `custom` instance, whose model may be an .mps, .lp or SMPS file, and may have scenarios.

Such a file is parsed with HiGHS, which the `instances` package may not import. So it is read here,
and everything else is left to `instances.custom.model` and `instances.stochastic`.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wasteopt.core.errors import InputError
from wasteopt.core.schema import validate
from wasteopt.instances.custom import model
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.custom.sources import MatrixSource
from wasteopt.instances.files.naming import is_smps_core, matrix_format
from wasteopt.instances.stochastic.fields import Uncertain

if TYPE_CHECKING:
    from wasteopt.instances.stochastic.two_stage import TwoStage

Fields = model.Fields


def build(fields: Fields, folder: Path) -> "Custom | TwoStage":
    """Return the instance's data: the model, or the two-stage programme that is made of it."""
    path = folder / fields.model if isinstance(fields.model, str | Path) else Path()
    if format := "mps" if is_smps_core(path) else matrix_format(path):
        from wasteopt.exact.custom.matrix_files import read_matrix_file

        try:
            fields = fields.model_copy(update={"model": read_matrix_file(path, format)})
        except InputError as error:
            raise error.within(path.name) from None
    if is_smps_core(path):
        from wasteopt.solving.stochastic import smps

        uncertain = validate(Uncertain, fields.uncertain or {}, "uncertain")
        return smps.two_stage(model.build(fields, folder), path, uncertain)
    return (
        model.build(fields, folder) if fields.uncertain is None else _with_scenarios(fields, folder)
    )


def _with_scenarios(fields: Fields, folder: Path) -> "Custom | TwoStage":
    from wasteopt.instances.stochastic.reading import of_model

    base = _base_case(fields, folder)
    if isinstance(base.source, MatrixSource):
        raise InputError("uncertain: a matrix file has no parameters; give its scenarios in SMPS")
    if "uncertain" in base.variable_source.data.settings:  # it is a parameter of the model
        return base
    uncertain = validate(Uncertain, fields.uncertain, "uncertain")
    try:
        return of_model(base, uncertain, folder)
    except InputError as error:
        raise error.within("uncertain") from None


def _base_case(fields: Fields, folder: Path) -> Custom:
    """Build the model. If only its scenarios give it values, it is built with the first."""
    try:
        return model.build(fields, folder)
    except InputError as error:
        if not (values := _first_scenario(fields.uncertain)):
            raise
        try:
            return model.build(fields.model_copy(update=values), folder)
        except InputError:
            raise error from None


def _first_scenario(uncertain: Any) -> dict[str, Any]:
    listed = uncertain.get("scenarios") if isinstance(uncertain, Mapping) else None
    first = (
        listed[0] if isinstance(listed, list) and listed and isinstance(listed[0], Mapping) else {}
    )
    return {key: first[key] for key in first if key not in ("name", "scenario", "probability")}

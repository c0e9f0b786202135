"""Read a `facility` instance, and make it a two-stage programme if it has `uncertain`."""

from pathlib import Path
from typing import TYPE_CHECKING

from wasteopt.core.errors import InputError
from wasteopt.instances.facility import location

if TYPE_CHECKING:
    from wasteopt.instances.stochastic.two_stage import TwoStage

Fields = location.Fields


def build(fields: Fields, folder: Path) -> "location.Facility | TwoStage":
    base = location.build(fields, folder)
    if fields.uncertain is None:
        return base
    from wasteopt.instances.stochastic.reading import of_facility

    try:
        return of_facility(base, fields.rates, fields.uncertain, folder)
    except InputError as error:
        raise error.within("uncertain") from None

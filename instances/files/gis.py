"""Shapefiles, GeoPackages and projected coordinates, through the optional extra `gis`."""

import io
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, listing, unknown

SUFFIXES = (".shp", ".gpkg", ".fgb", ".zip")
EXTRA = """the extra `gis`: in wasteopt's folder, run pip install ".[gis]\""""


def is_installed() -> bool:
    return bool(find_spec("pyogrio") and find_spec("pyproj"))


def _require_extra(subject: str) -> None:
    if not is_installed():
        raise InputError(f"{subject} needs {EXTRA}")


def as_geojson(path: Path, layer: str | None, encoding: str | None) -> tuple[bytes, str]:
    """Return one layer of a GIS file as GeoJSON in its own coordinates, and their system."""
    _require_extra(f"{path.name} is a GIS file, and")
    import pyogrio
    from pyogrio import raw
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        layers = [name for name, geometry in pyogrio.list_layers(path) if geometry]
        if layer is None and len(layers) > 1:
            advice = f"choose with {{file: {path.name}, sheet: ...}}"
            raise InputError(f"{path.name} has the layers {listing(layers)}; {advice}")
        if layer is not None and layer not in layers:
            raise InputError(f"{path.name}: {unknown('layer', layer, layers)}")
        chosen = layer or next(iter(layers), None)
        about, _, shapes, fields = raw.read(
            path, chosen, encoding, force_2d=True, datetime_as_string=True
        )
        limits.within(len(shapes) * (2 + len(fields)), limits.TABLE_CELLS, "cells")
        with warnings.catch_warnings(action="ignore"):  # that it is written with no system
            raw.write(
                file := io.BytesIO(),
                shapes,
                fields,
                about["fields"],
                driver="GeoJSON",
                geometry_type="Unknown",
                layer="table",
            )
    except (DataSourceError, DataLayerError, UnicodeError, TypeError) as error:
        raise InputError(f"{path.name} is not a readable GIS file: {error}") from None
    return file.getvalue(), about["crs"] or ""


def in_degrees(xy: Floats, crs: str, label: str) -> Floats:
    """Return eastings and northings in some coordinate system as WGS 84's lon and lat."""
    _require_extra(f"{label}: converting its coordinates")
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    except ProjError:
        raise InputError(
            f"{label}: crs {crs[:60]!r} is not a known coordinate system, such as EPSG:3067"
        ) from None
    degrees = np.column_stack(transformer.transform(*xy.T.tolist()))
    if not np.isfinite(degrees).all():
        raise InputError(f"{label}: some of its positions lie outside the system {crs[:60]}")
    return degrees

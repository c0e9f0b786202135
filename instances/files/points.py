"""Read a JSON, GeoJSON, KML or KMZ file as a table of its features' properties and positions."""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, listing, warn
from wasteopt.instances.files import cells
from wasteopt.instances.files.text import decode

SUFFIXES = (".geojson", ".json", ".kml", ".kmz")
POSITIONS = {"lat", "latitude", "lon", "lng", "long", "longitude", "x", "y"}
PROJECTED_CRS = re.compile(r'"crs".{0,200}?EPSG:[\d.]*:?(3857|2\d{4}|3[012]\d{3})"', re.DOTALL)
"""A GeoJSON `crs` that names Web Mercator, or one of EPSG's block of UTM zones and other grids."""
DECLARED_CRS = re.compile(r'"crs"\s*:.{0,200}?"((?:urn:ogc:def:crs|EPSG):[^"]+)"', re.DOTALL)
DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
"""How deep the lists of points lie in the coordinates of each kind of GeoJSON geometry."""


class Projected(float):
    """A coordinate from a file that declares a projected coordinate system, and so is not in km."""


class Feature(NamedTuple):
    """A GeoJSON feature or a KML placemark.

    `points` is None for a line or an area, and empty if there is no geometry.
    """

    properties: dict[str, Any]
    points: list[Any] | None
    parts: Sequence[Any] = ()


class Layer(NamedTuple):
    """A file's header and rows. A file of lines or areas has each row's parts too."""

    header: list[str]
    rows: list[list[Any]]
    shapes: list[list[Floats]] | None = None
    crs: str = ""
    """The coordinate system that a GeoJSON file declares, if its positions are not degrees."""


def read_layer(raw: bytes, name: str, encoding: str | None, crs: str = "") -> Layer:
    """Return a row for each feature. Among points, the row of a line or an area is empty.

    The last two columns are lon and lat, or x and y if they are in the system `crs`, or if the file
    declares one and its positions cannot be degrees.
    """
    raw = _unzipped(raw, name) if raw.startswith(b"PK\x03\x04") else raw
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", raw)
    text = decode(raw, name, encoding or (declared and declared[1].decode()), of_table=True)[0]
    is_kml = name.lower().endswith((".kml", ".kmz"))
    if not is_kml and text.lstrip().startswith("["):
        return _plain_array(text, name)
    features = list(_placemarks(text, name) if is_kml else _features(text, name))
    named = DECLARED_CRS.search(text) if not is_kml else None
    if (
        features
        and all(feature.points is None or not feature.points for feature in features)
        and any(f.points is None for f in features)
    ):
        return _of_shapes(features, name, crs or (named[1] if named else ""))
    keys = dict.fromkeys(
        key for feature in features if feature.points is not None for key in feature[0]
    )
    header = [key for key in keys if cells.heading(key) not in POSITIONS]
    limits.within(len(features) * len(header), limits.TABLE_CELLS, "cells")
    rows = [_row(feature, header, f"{name}, row {n}") for n, feature in enumerate(features, 1)]
    if shapes := [str(number) for number, row in enumerate(rows, 1) if not row]:
        warn(f"{name}: rows {listing(shapes)} are lines or areas, and are left out")
    if crs:
        return Layer([*header, "x", "y"], rows, crs=crs)
    coordinates = (cell for row in rows for cell in row[-2:] if cell != "")
    if '"crs"' in text and any(abs(coordinate) > 180 for coordinate in coordinates):
        for row in rows:
            row[-2:] = [cell if cell == "" else Projected(cell) for cell in row[-2:]]
        return Layer([*header, "x", "y"], rows, crs=named[1] if named else "")
    if PROJECTED_CRS.search(text):
        warn(
            f"{name} declares a coordinate system in metres, but its positions are small enough "
            "to be degrees, and are read as lon and lat; export it in WGS 84 (EPSG:4326)"
        )
    return Layer([*header, "lon", "lat"], rows)


def _of_shapes(features: list[Feature], name: str, crs: str) -> Layer:
    header = list(dict.fromkeys(key for feature in features for key in feature.properties))
    limits.within(len(features) * len(header), limits.TABLE_CELLS, "cells")
    rows = [[_cell(feature.properties.get(key)) for key in header] for feature in features]
    try:
        shapes = [
            [np.array([p[:2] for p in part], dtype=float).reshape(-1, 2) for part in f.parts]
            for f in features
        ]
    except (TypeError, ValueError, KeyError):
        raise InputError(f"{name}: some of its lines or areas have no readable positions") from None
    return Layer(header, rows, shapes, "" if re.search("CRS84|:4326$", crs) else crs)


def _plain_array(text: str, name: str) -> Layer:
    """Read a JSON array of objects. The keys of an object within one count as its own."""
    try:
        records = [
            {
                key: value
                for outer, part in record.items()
                for key, value in (part.items() if isinstance(part, dict) else [(outer, part)])
            }
            | {key: value for key, value in record.items() if not isinstance(value, dict)}
            for record in json.loads(text)
        ]
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (AttributeError, RecursionError):
        raise InputError(
            f'{name}: each member of its array should be an object such as {{"id": 1}}'
        ) from None
    header = list(dict.fromkeys(key for record in records for key in record))
    limits.within(len(records) * len(header), limits.TABLE_CELLS, "cells")
    return Layer(header, [[_cell(record.get(key)) for key in header] for record in records])


def _parts_of(shape: dict[str, Any]) -> list[Any]:
    """Return the lines of a GeoJSON geometry, or the rings of its polygons."""
    parts = [shape.get("coordinates", [])]
    for _ in range(DEPTHS.get(shape["type"], 1)):
        parts = [inner for part in parts for inner in part]
    return parts


def _row(feature: Feature, header: list[str], place: str) -> list[Any]:
    """Return a feature's cells, followed by its position."""
    if feature.points is None:
        return []
    if len(feature.points) > 1:
        raise InputError(f"{place}: it has {len(feature.points)} points; give each its own feature")
    try:
        x, y = map(float, feature.points[0][:2]) if feature.points else ("", "")
    except (TypeError, ValueError, KeyError, OverflowError):
        raise InputError(f"{place}: {feature.points[0]!r:.60} is not a position") from None
    return [*(_cell(feature.properties.get(key)) for key in header), x, y]


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return ";".join(map(str, value))
    return "" if value is None else value


def _features(text: str, name: str) -> Iterator[Feature]:
    """Yield a GeoJSON text's features. A feature's `id` is used if no property has that name."""
    try:
        content = json.loads(text)
        for feature in [content] if content["type"] == "Feature" else content["features"]:
            properties, shape = dict(feature.get("properties") or {}), feature.get("geometry")
            if "id" in feature and "id" not in map(cells.heading, properties):
                properties["id"] = feature["id"]
            if not shape:
                yield Feature(properties, [])
            elif shape["type"] == "Point":
                yield Feature(properties, [shape["coordinates"]])
            else:
                several = shape["type"] == "MultiPoint"
                yield Feature(
                    properties, list(shape["coordinates"]) if several else None, _parts_of(shape)
                )
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError):
        raise InputError(f"{name} is JSON, but not a GeoJSON FeatureCollection") from None


def _placemarks(text: str, name: str) -> Iterator[Feature]:
    """Yield the placemarks of a KML text, each with its folder's name as the property `folder`."""
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"{name} is not valid KML: {error}") from None
    folders = {
        mark: folder.findtext("{*}name", "")
        for folder in root.iterfind(".//{*}Folder")
        for mark in folder
    }
    for mark in root.iterfind(".//{*}Placemark"):
        data = {d.get("name", ""): d.findtext("{*}value") for d in mark.iterfind(".//{*}Data")}
        data |= {d.get("name", ""): d.text for d in mark.iterfind(".//{*}SimpleData")}
        standard = {key: mark.findtext(f"{{*}}{key}") for key in ("name", "description", "address")}
        standard |= {"id": mark.get("id"), "folder": folders.get(mark)}
        taken = set(map(cells.heading, data))
        properties = {k: v for k, v in standard.items() if v and k not in taken} | data
        found = mark.iterfind(".//{*}Point/{*}coordinates")
        points = [(point.text or "").strip().split(",") for point in found]
        lists = [(each.text or "").split() for each in mark.iterfind(".//{*}coordinates")]
        is_shape, parts = (
            not points and bool(lists),
            [[p.split(",") for p in each] for each in lists],
        )
        yield Feature(properties, None if is_shape else points, parts)


def _unzipped(raw: bytes, name: str) -> bytes:
    """Return the KML file within a KMZ archive."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        part = next(p for p in archive.infolist() if p.filename.lower().endswith(".kml"))
        limits.within(part.file_size, limits.FILE_BYTES, f"bytes in {name}, unpacked,")
        return archive.read(part)
    except (zipfile.BadZipFile, StopIteration, RuntimeError, OSError):
        raise InputError(f"{name} is not a readable KMZ file") from None

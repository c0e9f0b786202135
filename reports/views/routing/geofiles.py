"""Write routes as GeoJSON and GPX, for a GIS or a navigator."""

import json
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from wasteopt.instances.files.writing import printable
from wasteopt.reports.shapes import Layer, Point


def geojson(layers: list[Layer]) -> str:
    """Return GeoJSON with a feature for each route and each stop on it, or for each area."""

    def feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = []
    for layer in layers:
        if layer.style == "area":
            features.append(feature("Polygon", layer.lines, name=layer.name))
            continue
        lines = (line * 2 if len(line) == 1 else line for line in layer.lines)
        features += [
            feature("LineString", line, name=layer.name, detail=layer.detail) for line in lines
        ]
        marks = enumerate(zip(layer.points, layer.labels), 1)
        features += [
            feature("Point", p, name=label, of=layer.name, order=n) for n, (p, label) in marks
        ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def gpx(layers: list[Layer]) -> str:
    """Return GPX with a waypoint for each stop, and a track for each route."""
    root = Element(
        "gpx", version="1.1", creator="wasteopt", xmlns="http://www.topografix.com/GPX/1/1"
    )

    def add_point(parent: Element, tag: str, point: Point) -> Element:
        lon = -180 if point[0] == 180 else point[0]  # the schema stops short of 180
        return SubElement(parent, tag, lat=f"{point[1]:.7f}", lon=f"{lon:.7f}")

    def named(element: Element, name: str) -> Element:
        SubElement(element, "name").text = printable(name)
        return element

    for layer in layers:
        for point, label in zip(layer.points, layer.labels):
            named(add_point(root, "wpt", point), label)
    for layer in layers:
        for line in layer.lines:
            segment = SubElement(named(SubElement(root, "trk"), layer.name), "trkseg")
            for point in line:
                add_point(segment, "trkpt", point)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode")

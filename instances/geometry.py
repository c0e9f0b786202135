"""Positions on a plane or on the globe, their distances, and checks for errors in them."""

from dataclasses import dataclass, field, replace

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import InputError, reject, warn
from wasteopt.instances.files import gis
from wasteopt.instances.files.points import Projected
from wasteopt.instances.files.tables import Table

EARTH_KM = 6371.0088
"""The Earth's mean radius."""
COLUMNS = ("lat", "lon", "x", "y")


@dataclass(frozen=True, eq=False)
class Positions:
    """A set of points, as rows of (x, y), or of (lon, lat) if they are `geographic`."""

    xy: Floats
    geographic: bool = False
    projected: bool = False
    """Whether x and y come from a file that declares a projected coordinate system."""
    crs: str = field(default="", compare=False)
    """The coordinate system in which they were given, if that is known."""

    def on_the_globe(self, label: str) -> "Positions":
        """Return them as lon and lat, if they are in a known coordinate system."""
        if self.geographic or not self.crs:
            return self
        return Positions(gis.in_degrees(self.xy, self.crs, label), geographic=True, crs=self.crs)

    def __getitem__(self, rows: Ints) -> "Positions":
        return replace(self, xy=self.xy[rows])

    def between(self, a: Floats, b: Floats) -> Floats:
        """Return the distances between two arrays of coordinates, which broadcast.

        They are Euclidean, or in km along great circles (the haversine formula) if geographic.
        """
        if not self.geographic:
            return np.asarray(np.hypot(a[..., 0] - b[..., 0], a[..., 1] - b[..., 1]))
        a, b = np.radians(a), np.radians(b)
        across = np.cos(a[..., 1]) * np.cos(b[..., 1]) * np.sin((a[..., 0] - b[..., 0]) / 2) ** 2
        half = np.sin((a[..., 1] - b[..., 1]) / 2) ** 2 + across
        return np.asarray(2 * EARTH_KM * np.arcsin(np.sqrt(np.minimum(half, 1))))

    def distances_to(self, others: "Positions") -> Floats:
        """Return the table of distances from each of these points to each of the others."""
        return self.between(self.xy[:, None], others.xy[None, :])

    def cartesian(self) -> Floats:
        """Return coordinates for a k-d tree: the points themselves, or in 3D km if geographic."""
        if not self.geographic:
            return self.xy
        lon, lat = np.radians(self.xy).T
        unit = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        return np.asarray(EARTH_KM * np.column_stack(unit))

    def nearest_to(self, points: "Positions") -> Ints:
        """Return, for each of `points`, the index of the nearest of these positions."""
        from scipy.spatial import cKDTree

        return np.asarray(cKDTree(self.cartesian()).query(points.cartesian())[1])


GLOBE = Positions(np.zeros((0, 2)), geographic=True)
"""For great circles between any coordinates."""


def read_positions(table: Table) -> Positions | None:
    """Read a table's positions, or return None if it has no columns for them.

    Those in a known coordinate system become lon and lat. But a projected GeoJSON file with no
    `crs` in its mapping keeps its metres, until a caller needs them `on_the_globe`.
    """
    if table.options.crs and not table.has("x"):
        raise InputError(
            f"{table.label}: `crs` is the system of the columns x and y, which it lacks"
        )
    if (table.has("lat") or table.has("lon")) and not table.options.crs:
        lat, lon = table.numbers("lat", signed=True), table.numbers("lon", signed=True)
        reject(
            f"{table.place(row)}: lat {lat[row]:g}, lon {lon[row]:g} is not on the globe"
            + ("; are lat and lon swapped?" if abs(lon[row]) <= 90 else "")
            for row in np.flatnonzero((abs(lat) > 90) | (abs(lon) > 180)).tolist()
        )
        positions = Positions(np.column_stack([lon, lat]), geographic=True)
        reject(
            f"{table.place(row)}: lat and lon seem swapped, to judge by the other rows"
            for row in _swapped(positions, positions)
        )
        return positions
    if table.has("x") or table.has("y"):
        xy = np.column_stack([table.numbers(axis, signed=True) for axis in ("x", "y")])
        projected = any(isinstance(cell, Projected) for cell in table.columns.get("x", ()))
        positions = Positions(xy, projected=projected, crs=table.crs)
        if not projected:
            return positions.on_the_globe(table.label)
        if not gis.is_installed():
            warn(
                f"{table.label} is in a projected system, and is read as plain x and y; to convert"
                f" it, install {gis.EXTRA}"
            )
            return replace(positions, crs="")
        return positions
    return None


def require_same_area(points: Positions, label: str, others: Positions, others_label: str) -> None:
    """Refuse two sets of positions that are of different kinds, or that seem swapped."""
    if points.geographic != others.geographic:
        raise InputError(f"{label} and {others_label} must both have lat, lon or both have x, y")
    if points.geographic and _swapped(points, others):
        raise InputError(
            f"{label}: lat and lon seem swapped here or in {others_label}: "
            "the two lie far apart, and together when exchanged"
        )


def outliers(points: Positions) -> list[tuple[int, float]]:
    """Return up to five points that lie far outside the rest, each with its km from their centre.

    They usually come from a typing error or a failed geocoding.
    """
    km = points.between(points.xy, np.median(points.xy, axis=0))
    far = km > max(30.0, 10 * float(np.quantile(km, 0.9, method="lower")))
    return [(row, float(km[row])) for row in np.flatnonzero(far).tolist()[:5]]


def _swapped(points: Positions, others: Positions) -> list[int]:
    """Return the points that are far from the others, but close with lat and lon exchanged."""
    if not len(others.xy):
        return []
    centre = np.median(others.xy, axis=0)
    given = points.between(points.xy, centre)
    exchanged = points.between(points.xy[:, ::-1], centre)
    return [int(row) for row in np.flatnonzero((given > 300) & (exchanged < given / 10))]


def inside(rings: list[Floats], xy: Floats) -> Flags:
    """Say which points lie in an area, by the even-odd rule, so that holes are left out."""
    is_inside = np.zeros(len(xy), dtype=bool)
    x, y = xy.T
    for ring in rings:
        for (x0, y0), (x1, y1) in zip(ring.tolist(), np.roll(ring, 1, axis=0).tolist()):
            if y0 != y1:
                is_inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return is_inside


def shapes_in_degrees(table: Table) -> list[list[Floats]]:
    """Return the parts of each row of a file of lines or areas, as lon and lat."""
    shapes = table.shapes or []
    parts = [part for shape in shapes for part in shape]
    points = np.vstack([np.zeros((0, 2)), *parts])
    points = gis.in_degrees(points, table.crs, table.label) if table.crs else points
    if (abs(points) > (180, 90)).any():
        raise InputError(
            f"{table.label} is not in degrees; name its system, as in {{file: ..., crs: EPSG:3067}}"
        )
    converted = iter(np.split(points, np.cumsum([len(part) for part in parts])))
    return [[next(converted) for _ in shape] for shape in shapes]

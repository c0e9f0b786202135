"""The kinds of picture, as plain data that `drawing`, `interactive` and `canvas` render.

The store keeps them as JSON, so fields may be added but not changed.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations, count, pairwise
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from wasteopt.core.schema import Schema

Point = tuple[float, float]
Rows = list[list[Any]]
"""A header, and then the rows."""


class Layer(Schema):
    """One layer of a map: lines and points that share a name, a style and a colour."""

    name: str
    style: Literal["faint", "route", "flow", "hub", "base", "area"]
    """`faint` is background. `route` and `flow` are lines. `base` and `hub` are large marks.
    The lines of an `area` are its outlines."""
    colour: int = 0
    """An index into the palette. A negative one is grey."""
    lines: list[list[Point]] = []
    weights: list[float] = []
    """For each line, a value from 0 to 1 that sets its width."""
    points: list[Point] = []
    labels: list[str] = []
    detail: str = ""
    serving: list[list[Point]] = []
    """The stretches of a route's line on which the truck collects."""

    @property
    def is_prominent(self) -> bool:
        """Whether its marks are named on the map. A grey hub, which is a closed site, is not."""
        return self.style == "base" or (self.style == "hub" and self.colour >= 0)


class Map(Schema):
    """A map of layers, over a plane or over longitude and latitude."""

    kind: Literal["map"] = "map"
    title: str
    geographic: bool
    layers: list[Layer]
    schematic: bool = False


class Bars(Schema):
    """A bar chart with a stacked bar for each label, and perhaps a line at a limit."""

    kind: Literal["bars"] = "bars"
    title: str
    axis: str
    parts: dict[str, list[float]]
    limit: float | None = None


Activity = Literal["driving", "serving", "tipping", "waiting", "lunch"]


class Timeline(Schema):
    """A Gantt chart: for each label, activities with their start and end, in hours if `clock`."""

    kind: Literal["timeline"] = "timeline"
    title: str
    clock: bool
    bars: dict[str, list[tuple[Activity, float, float]]]

    def stretches(self, activity: Activity) -> list[tuple[int, float, float]]:
        """Return the bar's index, the start and the end of each occurrence of an activity."""
        rows = enumerate(self.bars.values())
        return [
            (row, begins, ends)
            for row, bar in rows
            for doing, begins, ends in bar
            if doing == activity
        ]


class Box(NamedTuple):
    """A labelled stretch of a lane. `colour` is an index into the palette."""

    label: str
    begins: float
    ends: float
    colour: int


class Lanes(Schema):
    """Labelled boxes in named lanes: a Gantt chart, or without an `axis`, a list for each lane."""

    kind: Literal["lanes"] = "lanes"
    title: str
    axis: str = ""
    lanes: dict[str, list[Box]]

    @property
    def boxes(self) -> list[tuple[int, Box]]:
        """Every box, with the index of its lane."""
        return [(row, box) for row, lane in enumerate(self.lanes.values()) for box in lane]


class Heat(Schema):
    """A heat map, with a value for each row and column. The third of `axes` names the values."""

    kind: Literal["heat"] = "heat"
    title: str
    axes: tuple[str, str, str]
    columns: list[str]
    rows: list[str]
    values: list[list[float | None]]
    palest: float | None = None
    """The value that the shades start from. By default, the least."""


class Series(Schema):
    """One line, or one set of marks. `spread` is each point's standard deviation.

    `colour` numbers a palette, for a series that has the same colour in every figure.
    """

    name: str
    points: list[Point]
    spread: list[float] = []
    joined: bool = True
    marked: bool = True
    """Whether a line of few points has a marker on each."""
    colour: int | None = None


class Curves(Schema):
    """A line or scatter chart of several series."""

    kind: Literal["curves"] = "curves"
    title: str
    axes: tuple[str, str]
    series: list[Series]
    steps: bool = False
    log_x: bool = False
    log_y: bool = False
    level: float | None = None
    """The height of a horizontal line that marks the optimum."""
    ticks: list[str] = []
    """If given, x is an index into these names."""

    def numbered(self) -> list[tuple[int, Series]]:
        """Return each series with its colour's number: the one it has, or else the first free."""
        taken = {series.colour for series in self.series}
        free = (number for number in count() if number not in taken)
        return [(next(free) if line.colour is None else line.colour, line) for line in self.series]

    def is_marked(self, series: Series) -> bool:
        """Say whether a series is drawn with markers: if it has no line, or has few points."""
        size = len(series.points)
        return size == 1 or not series.joined or (series.marked and not self.steps and size <= 40)


class Ranks(Schema):
    """A critical difference diagram. Mean ranks nearer than `critical` cannot be told apart."""

    kind: Literal["ranks"] = "ranks"
    title: str
    ranks: dict[str, float]
    critical: float
    colours: dict[str, int] = {}

    def groups(self) -> list[tuple[float, float]]:
        """Return the maximal intervals of ranks that are all within the critical difference."""
        ranks, ends = sorted(self.ranks.values()), dict[float, float]()
        for index, low in enumerate(ranks):
            if near := [rank for rank in ranks[index + 1 :] if rank - low < self.critical]:
                ends.setdefault(near[-1], low)
        return [(low, high) for high, low in ends.items()]


class Span(NamedTuple):
    """A bar, with a whisker of `margin` on each side of its end."""

    begins: float
    ends: float
    margin: float = 0


class Spans(Schema):
    """Horizontal bars for each label: a tornado chart, or estimates with their intervals."""

    kind: Literal["spans"] = "spans"
    title: str
    axis: str
    labels: list[str]
    series: dict[str, list[Span | None]]
    """Each series has a bar, or None, for each label."""
    level: float | None = None
    """The position of a vertical line, such as the base case."""

    def bars(self, name: str) -> list[tuple[float, Span]]:
        """Return one series' bars, each with its position. Those of a label stand side by side."""
        offset = self.thickness * (list(self.series).index(name) - (len(self.series) - 1) / 2)
        return [(row + offset, span) for row, span in enumerate(self.series[name]) if span]

    @property
    def thickness(self) -> float:
        return 0.7 / len(self.series)


class Sankey(Schema):
    """A Sankey diagram. Its nodes stand in columns, and each flow is from, to and an amount."""

    kind: Literal["sankey"] = "sankey"
    title: str
    columns: list[list[str]]
    flows: list[tuple[str, str, float]]

    @property
    def nodes(self) -> list[str]:
        return [node for column in self.columns for node in column]

    def total(self, node: str) -> float:
        """Return what goes into a node or out of it, whichever is more."""
        return max(sum(flow[2] for flow in self.flows if flow[side] == node) for side in (0, 1))


def pairs_of(objectives: int) -> list[tuple[int, int]]:
    """Return the pairs of objectives to draw a front in: all for up to four, else neighbours."""
    pairs = combinations(range(objectives), 2) if objectives <= 4 else pairwise(range(objectives))
    return list(pairs)


Picture = Map | Bars | Timeline | Lanes | Heat | Curves | Ranks | Spans | Sankey
PICTURES = TypeAdapter(list[Picture])


class Printed(NamedTuple):
    """A sheet as it is printed: tables that stand side by side, under a picture if it has one."""

    blocks: list[Rows]
    svg: bytes = b""


@dataclass(frozen=True)
class View:
    """A solution as people read it: its tables and pictures, and what goes with them."""

    tables: dict[str, Rows]
    pictures: list[Picture] = field(default_factory=list)
    sheets: dict[str, Rows] = field(default_factory=dict)
    """Tables that are also written one to a page, such as a route sheet for each driver."""
    files: dict[str, str | bytes] = field(default_factory=dict)
    """The content of any further files, by name."""
    credit: str = ""
    """The attribution that the map's data requires."""
    extras: dict[str, Callable[[], Picture]] = field(default_factory=dict)
    """Makers of the pictures that are drawn only if a report asks for them by name."""
    alerts: list[str] = field(default_factory=list)
    """Warnings that appear on the page and on every sheet."""
    data_tables: dict[str, Rows] = field(default_factory=dict)
    """Tables for other programs to read. They are written as CSV files, but are not shown."""
    headline: dict[str, str] = field(default_factory=dict)
    """The few figures with which the page opens, by their names."""
    opening: tuple[str, ...] = ()
    """The names of the tables that follow those figures, before any picture."""
    printed: dict[str, Printed] = field(default_factory=dict)
    """The sheets that are laid out otherwise for printing."""
    sheet_title: str = "Route sheets"
    sheet_form: str = "Date: ______________ Driver: ______________________"
    """A line at the top of each sheet, to fill in by hand."""


def stems_of(pictures: list[Picture]) -> list[str]:
    """Name the pictures' files by their kinds, with a number on each but the first of a kind."""
    kinds = [picture.kind for picture in pictures]
    return [
        kind + (f"-{n + 1}" if (n := kinds[:place].count(kind)) else "")
        for place, kind in enumerate(kinds)
    ]


def rows_of(records: list[dict[str, Any]], *columns: str) -> Rows:
    """Return these columns of the records as a table, with a header."""
    return [list(columns), *([record[column] for column in columns] for record in records)]


def data_of(picture: Picture) -> Rows:
    """Return the numbers behind a picture as a table, to write beside it."""
    if isinstance(picture, Curves):
        rows = [
            [
                s.name,
                picture.ticks[int(x)] if picture.ticks else x,
                y,
                s.spread[index] if s.spread else None,
            ]
            for s in picture.series
            for index, (x, y) in enumerate(s.points)
        ]
        return [["series", *picture.axes, "sd"], *rows]
    if isinstance(picture, Heat):
        corner = f"{picture.axes[1]} \\ {picture.axes[0]}"
        return [
            [corner, *picture.columns],
            *([r, *v] for r, v in zip(picture.rows, picture.values)),
        ]
    if isinstance(picture, Ranks):
        ranks = ([name, rank, picture.critical] for name, rank in picture.ranks.items())
        return [["solver", "mean rank", "critical difference"], *ranks]
    if isinstance(picture, Spans):
        bars = (
            [label.replace("\n", ", "), name, *span]
            for name, spans in picture.series.items()
            for label, span in zip(picture.labels, spans)
            if span
        )
        return [["label", "series", "from", "to", "margin"], *bars]
    if isinstance(picture, Sankey):
        return [["from", "to", "amount"], *map(list, picture.flows)]
    if isinstance(picture, Timeline):
        stretches = ([name, *stretch] for name, bar in picture.bars.items() for stretch in bar)
        return [["bar", "activity", "from", "to"], *stretches]
    if isinstance(picture, Lanes):
        boxes = ([name, *box[:3]] for name, lane in picture.lanes.items() for box in lane)
        return [["lane", "item", "from", "to"], *boxes]
    if isinstance(picture, Bars):
        parts = picture.parts.items()
        return [
            ["bar", "part", picture.axis],
            *([n, k, v] for n, sizes in parts for k, v in enumerate(sizes, 1)),
        ]
    marks: Rows = [["layer", "line", "label", "x", "y"]]
    for layer in picture.layers:
        marks += [[layer.name, None, label, *p] for label, p in zip(layer.labels, layer.points)]
        lines = enumerate(layer.lines if layer.style != "faint" else [], 1)
        marks += [[layer.name, number, None, *point] for number, line in lines for point in line]
    return marks

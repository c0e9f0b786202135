"""Draw the pictures of `shapes` with matplotlib, as SVG for pages and as PDF for papers."""

import io
import math
import warnings
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from wasteopt.instances.files.writing import printable
from wasteopt.reports.looks import (
    ACTIVITIES,
    DASHES,
    colour_of,
    dash_of,
    extent,
    line_widths,
    pale_colour_of,
)
from wasteopt.reports.sankey import paint_sankey
from wasteopt.reports.shapes import (
    Bars,
    Curves,
    Heat,
    Lanes,
    Map,
    Picture,
    Ranks,
    Sankey,
    Spans,
    Timeline,
)

JAPANESE = ("Noto Sans CJK JP", "Hiragino Sans", "Yu Gothic", "Meiryo", "IPAexGothic", "IPAGothic")
MARKERS = "os^Dv<>ph*"
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "text.parse_math": False,  # users' text stays text
    "svg.fonttype": "none",  # so that the browser finds a font for every script
    "svg.hashsalt": "wasteopt",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titley": 1,  # finding its place would measure every tick again
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
}

CHARACTERS_ACROSS, MOST_LABELLED_LANES = 110, 110
"""How many characters of a box's label fit across a figure, and how many lanes fit down it."""


@cache
def _fonts() -> list[str]:
    """Return the font families to use, including any installed Japanese ones."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in JAPANESE if name in installed), "sans-serif"]


@cache
def _drawable() -> frozenset[str]:
    """Return the characters that at least one of those fonts has."""
    paths = [font_manager.findfont(font_manager.FontProperties([name])) for name in _fonts()]
    codes = {code for path in paths for code in font_manager.get_font(path).get_charmap()}
    return frozenset(map(chr, codes)) | {"\n"}


def draw(picture: Picture, formats: tuple[str, ...] = ("svg",)) -> dict[str, bytes]:
    """Return the picture's file in each format. A PDF is left out if a character has no font."""
    painters: dict[type, Any] = {Curves: _curves, Heat: _heat, Bars: _bars, Map: _map}
    painters |= {Ranks: _ranks, Timeline: _timeline, Lanes: _lanes, Spans: _spans}
    painters[Sankey] = paint_sankey
    files = {}
    with (
        mpl.rc_context(STYLE | {"font.family": _fonts()}),
        warnings.catch_warnings(action="ignore"),
    ):
        figure = Figure(figsize=(6.4, 3.9), layout="constrained")
        painters[type(picture)](figure.add_subplot(title=picture.title), picture)
        _lay_out(figure)
        for kind in formats:
            file, undated = io.BytesIO(), {"Date" if kind == "svg" else "CreationDate": None}
            figure.savefig(file, format=kind, metadata=undated)
            if kind == "svg":
                files[kind] = printable(file.getvalue().decode()).encode()
            elif all(_drawable().issuperset(text.get_text()) for text in figure.findobj(Text)):
                files[kind] = file.getvalue()
    return files


def _lay_out(figure: Figure) -> None:
    """Fix the layout once for all formats. With a layout engine, each save would draw twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def _number(value: float, _: Any = None) -> str:
    return f"{value / 1e6:,.6g}M" if abs(value) >= 1e6 else f"{value:,.6g}"


def _legend(axes: Any, handles: dict[str, Any]) -> None:
    if 0 < len(handles) <= 14:
        columns = max(1, min(4, 75 // (max(map(len, handles)) + 8)))
        axes.figure.legend(handles.values(), handles, loc="outside lower center", ncols=columns)


def _curves(axes: Any, picture: Curves) -> None:
    """Paint lines or marks for each series."""
    handles = {}
    for number, series in picture.numbered():
        x, y = np.array(series.points).reshape(-1, 2).T
        (handles[series.name],) = axes.plot(
            x,
            y,
            color=colour_of(number),
            linestyle=DASHES[dash_of(number)] if series.joined else "",
            drawstyle="steps-post" if picture.steps else "default",
            marker=MARKERS[number % len(MARKERS)] if picture.is_marked(series) else "",
            markersize=4 if series.joined else 7,
            fillstyle="full" if series.joined else "none",
        )
        if any(series.spread):
            axes.errorbar(x, y, series.spread, fmt="none", color=colour_of(number), alpha=0.4)
    if picture.level is not None:
        handles["optimum"] = axes.axhline(
            picture.level, color="#444444", linestyle=":", linewidth=1
        )
    axes.set(xlabel=picture.axes[0], ylabel=picture.axes[1])
    if picture.log_x and picture.series:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter("")
    elif all(x == round(x) for series in picture.series for x, _ in series.points):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=8))
    if picture.log_y:
        axes.set_yscale("symlog", linthresh=0.1)
        axes.set_ylim(bottom=min(0, axes.dataLim.ymin))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(_number))
    if picture.ticks:
        axes.set_xticks(range(len(picture.ticks)), picture.ticks, rotation=20, ha="right")
    axes.grid()
    _legend(axes, handles)


def _heat(axes: Any, picture: Heat) -> None:
    """Paint a grid of shades, with its values if they fit."""
    values = np.array(picture.values, dtype=float)
    if not np.isfinite(values).any():
        return
    cells = np.ma.masked_invalid(values)
    mesh = axes.pcolormesh(
        cells, cmap="Blues", vmin=picture.palest, edgecolors="white", linewidth=0.3
    )
    axes.figure.colorbar(mesh, label=picture.axes[2], format=FuncFormatter(_number))
    for axis, names in ((axes.xaxis, picture.columns), (axes.yaxis, picture.rows)):
        every = math.ceil(len(names) / 20)
        axis.set_ticks(np.arange(len(names))[::every] + 0.5, names[::every])
    axes.set(xlabel=picture.axes[0], ylabel=picture.axes[1], ylim=(len(values), 0))
    if values.shape[0] > 20 or values.shape[1] > 11:
        return
    for (row, column), value in np.ndenumerate(values):
        if np.isfinite(value):
            ink = "white" if mesh.norm(value) > 0.6 else "black"
            text = _number(float(f"{value:.4g}"))
            axes.text(column + 0.5, row + 0.5, text, color=ink, ha="center", va="center", size=7)


def _bars(axes: Any, picture: Bars) -> None:
    """Paint a stacked bar for each label."""
    axes.figure.set_figheight(min(9, max(2.4, 1.2 + 0.2 * len(picture.parts))))
    shown = {
        name: parts if len(parts) <= 12 else [sum(parts)] for name, parts in picture.parts.items()
    }
    done = np.zeros(len(shown))
    for level in range(max(map(len, shown.values()), default=0)):
        widths = [parts[level] if level < len(parts) else 0 for parts in shown.values()]
        colour = ("#0072b2", "#56b4e9", "#a9d6f2")[level % 3]
        axes.barh(
            range(len(shown)), widths, left=done, color=colour, edgecolor="white", linewidth=0.5
        )
        done += widths
    every = math.ceil(len(shown) / 45) or 1
    axes.set_yticks(range(0, len(shown), every), list(shown)[::every])
    if picture.limit:
        _legend(axes, {"shift": axes.axvline(picture.limit, color="#d55e00", linestyle="--")})
    axes.set(xlabel=picture.axis, ylim=(max(len(shown), 1) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(FuncFormatter(_number))
    axes.grid(axis="x")


def _spans(axes: Any, picture: Spans) -> None:
    """Paint each series' bars side by side, with their whiskers."""
    count, handles = len(picture.labels), {}
    axes.figure.set_figheight(min(11, 1.5 + 0.45 * count))
    axes.use_sticky_edges = picture.level is None
    for number, name in enumerate(picture.series):
        if bars := picture.bars(name):
            rows, (begins, ends, margins) = (
                [row for row, _ in bars],
                np.array([b for _, b in bars]).T,
            )
            colour = colour_of(number)
            handles[name] = axes.barh(rows, ends - begins, picture.thickness, begins, color=colour)
            if margins.any():
                axes.errorbar(ends, rows, xerr=margins, fmt="none", color="#222", linewidth=0.8)
    if picture.level is not None:
        axes.axvline(picture.level, color="#444444", linewidth=1)
    axes.set_yticks(range(count), picture.labels)
    axes.set(xlabel=picture.axis, ylim=(count - 0.4, -0.6))
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.xaxis.set_major_formatter(FuncFormatter(_number))
    axes.grid(axis="x")
    _legend(axes, handles)


def _timeline(axes: Any, picture: Timeline) -> None:
    """Paint each bar's activities along the clock."""
    count, handles = len(picture.bars), {}
    axes.figure.set_figheight(min(11, max(2.4, 1.4 + 0.2 * count)))
    for activity, colour in ACTIVITIES.items():
        boxes = [
            [(begins, row - 0.4), (ends, row - 0.4), (ends, row + 0.4), (begins, row + 0.4)]
            for row, begins, ends in picture.stretches(activity)
        ]
        if boxes:
            handles[activity] = axes.add_collection(
                PolyCollection(boxes, color=colour, linewidth=0)
            )
    axes.autoscale_view()
    every = math.ceil(count / 55) or 1
    axes.set_yticks(range(0, count, every), list(picture.bars)[::every])
    axes.set(xlabel="time", ylim=(max(count, 1) - 0.4, -0.6))
    if picture.clock:
        axes.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(_clock if picture.clock else _number))
    axes.grid(axis="x")
    axes.figure.legend(handles.values(), handles, loc="outside lower center", ncols=len(ACTIVITIES))


def _lanes(axes: Any, picture: Lanes) -> None:
    """Paint each lane's boxes, and the label of each box that is large enough for it."""
    count, boxes = len(picture.lanes), picture.boxes
    axes.figure.set_figheight(min(11, max(1.4, 1 + 0.22 * count)))
    corners = [
        [
            (box.begins, row - 0.4),
            (box.ends, row - 0.4),
            (box.ends, row + 0.4),
            (box.begins, row + 0.4),
        ]
        for row, box in boxes
    ]
    colours = [pale_colour_of(box.colour) for _, box in boxes]
    axes.add_collection(PolyCollection(corners, facecolor=colours, edgecolor="#444", linewidth=0.3))
    axes.autoscale_view()
    character_width = np.ptp(axes.get_xlim()) / CHARACTERS_ACROSS
    for row, box in boxes if count <= MOST_LABELLED_LANES else ():
        if len(box.label) * character_width <= box.ends - box.begins:
            axes.text((box.begins + box.ends) / 2, row, box.label, ha="center", va="center", size=6)
    every = math.ceil(count / 55) or 1
    axes.set_yticks(range(0, count, every), list(picture.lanes)[::every])
    axes.set(xlabel=picture.axis, ylim=(max(count, 1) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(FuncFormatter(_number))
    axes.xaxis.set_visible(bool(picture.axis))
    axes.spines["bottom"].set_visible(bool(picture.axis))


def _clock(hours: float, _: Any = None) -> str:
    return "{}:{:02}".format(*divmod(round(60 * hours), 60))


def _ranks(axes: Any, picture: Ranks) -> None:
    """Paint a critical difference diagram: each mean rank, with bars joining those that do not
    differ.

    See Demšar, "Statistical comparisons of classifiers over multiple data sets".
    """
    ordered, groups = sorted(picture.ranks.items(), key=lambda pair: pair[1]), picture.groups()
    count, foot = len(ordered), len(ordered) + 0.4 * len(groups)
    axes.figure.set_figheight(1.5 + 0.28 * foot)
    for row, (name, rank) in enumerate(ordered):
        colour = colour_of(picture.colours.get(name, row))
        axes.plot([rank, rank], [row, foot], color=colour, linewidth=0.8)
        axes.plot(rank, row, "o", color=colour)
    bars = {}
    for level, group in enumerate(groups):
        (bar,) = axes.plot(group, [count - 0.3 + 0.4 * level] * 2, color="#444444", linewidth=3)
        bars["cannot be told apart"] = bar
    axes.set_yticks(range(count), [f"{name} ({rank:.2f})" for name, rank in ordered])
    axes.set(xlim=(0.9, count + 0.1), ylim=(foot, -0.6), xticks=range(1, count + 1))
    axes.set_xlabel(f"mean rank (1 is best); the critical difference is {picture.critical:.2f}")
    _legend(axes, bars)


def _map(axes: Any, picture: Map) -> None:
    """Paint each layer's lines and marks, true to scale."""
    handles, named = {}, set()
    for layer in picture.layers:
        faint = layer.style == "faint"
        colour = "#b9bec4" if faint else colour_of(layer.colour)
        if layer.lines:
            axes.add_collection(
                LineCollection(
                    layer.lines,
                    colors=colour,
                    linewidths=line_widths(layer),
                    alpha=0.85,
                    capstyle="round",
                )
            )
            (handles[layer.name],) = axes.plot([], [], color=colour)
        for outline in layer.lines if layer.style == "area" else ():
            axes.fill(*np.array(outline).T, color=colour, alpha=0.12, linewidth=0)
        if layer.serving:
            axes.add_collection(LineCollection(layer.serving, colors=colour, linewidths=1.4))
        if layer.points:
            size, marker = {"base": (70, "s"), "hub": (30, "o")}.get(layer.style, (7, "o"))
            fill = "white" if layer.style == "hub" and layer.colour < 0 else colour
            mark = axes.scatter(
                *np.array(layer.points).T,
                size,
                fill,
                marker,
                edgecolors=colour,
                linewidths=0.7,
                zorder=3,
            )
            handles.setdefault(layer.name, mark)
        if layer.is_prominent and len(layer.labels) <= 20:
            for label, point in zip(layer.labels, layer.points):
                if point not in named:
                    axes.annotate(label, point, (4, 5), textcoords="offset points", size=7)
                named.add(point)
    low, high, stretch = extent(picture)
    axes.figure.set_figheight(
        float(np.clip(1.1 + 6.2 * stretch * (high - low)[1] / (high - low)[0], 3, 6.4))
    )
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=stretch)
    axes.set_axis_off()
    _legend(axes, handles)

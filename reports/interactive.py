"""Convert the pictures of `shapes` to plotly.js figures, which the report draws interactively."""

from html import escape
from typing import Any

from plotly.offline import get_plotlyjs

from wasteopt.reports.looks import ACTIVITIES, colour_of, dash_of, extent, pale_colour_of
from wasteopt.reports.shapes import Bars, Curves, Heat, Lanes, Map, Picture, Sankey, Spans, Timeline

Plot = dict[str, Any]
"""Plotly's `data` and `layout`."""
DASHES = ("solid", "dash", "dot")
MARKERS = ("circle", "square", "triangle-up", "diamond", "triangle-down")


def library() -> str:
    """Return the source of plotly.js, which a page embeds once."""
    return str(get_plotlyjs())


def _text(words: str) -> str:
    """Escape a user's text, in which plotly would otherwise read tags."""
    return escape(words, quote=False)


def _axis(title: str, **more: Any) -> dict[str, Any]:
    plain = {"gridcolor": "#e6e6e6", "zeroline": False, "showline": True, "automargin": True}
    return plain | {"title": {"text": _text(title)}, "hoverformat": ",.7~g"} | more


def _named_ticks(names: list[str]) -> dict[str, Any]:
    """Return ticks with names at numbered positions, so that none is read as a date."""
    shown = range(0, len(names), 1 + len(names) // 25)
    return {"tickvals": list(shown), "ticktext": [_text(names[index]) for index in shown]}


def _curves(picture: Curves) -> Plot:
    """Plot series. On a logarithmic y, zeros are drawn at the foot, and hover gives their value."""
    data: list[Plot] = []
    lowest = 0.01 if picture.log_y else -float("inf")
    for number, series in picture.numbered():
        xs, ys = ([point[side] for point in series.points] for side in (0, 1))
        line = {"color": colour_of(number), "dash": DASHES[dash_of(number)]}
        marker = MARKERS[number % len(MARKERS)] + ("" if series.joined else "-open")
        modes = ["lines"] if series.joined else []
        if picture.is_marked(series):
            modes.append("markers")
        data.append(
            {
                "name": _text(series.name),
                "x": xs,
                "y": [max(y, lowest) for y in ys],
                "customdata": ys,
                "hovertemplate": "%{x}, %{customdata:,.7~g}",
                "hoverlabel": {"namelength": -1},
                "mode": "+".join(modes),
                "line": line | {"shape": "hv" if picture.steps else "linear"},
                "marker": {"symbol": marker, "size": 6 if series.joined else 9},
                "error_y": {
                    "array": series.spread,
                    "visible": any(series.spread),
                    "thickness": 0.7,
                },
            }
        )
    xaxis = _axis(picture.axes[0], type="log" if picture.log_x else "linear")
    xaxis |= _named_ticks(picture.ticks) if picture.ticks else {}
    if picture.level is not None and (xs := [x for trace in data for x in trace["x"]]):
        level = {"x": [min(xs), max(xs)], "y": [picture.level] * 2, "mode": "lines"}
        data.append(
            level | {"name": "optimum", "line": {"color": "#444", "dash": "dot", "width": 1}}
        )
    yaxis = _axis(picture.axes[1], type="log" if picture.log_y else "linear")
    for axis in (xaxis, yaxis):
        axis |= {"dtick": "D2", "minorloglabels": "complete"} if axis["type"] == "log" else {}
    return {"data": data, "layout": {"xaxis": xaxis, "yaxis": yaxis, "showlegend": True}}


def _heat(picture: Heat) -> Plot:
    places = [[_text(f"{x}, {y}") for x in picture.columns] for y in picture.rows]
    shades: Plot = {
        "type": "heatmap",
        "z": picture.values,
        "colorscale": [[0, "#f7fbff"], [1, "#08306b"]],
    }
    shades |= {"text": places, "hovertemplate": "%{text}: %{z:,.7~g}<extra></extra>"}
    shades["colorbar"] = {"title": {"text": _text(picture.axes[2]), "side": "right"}}
    xaxis = _axis(picture.axes[0], **_named_ticks(picture.columns))
    yaxis = _axis(picture.axes[1], autorange="reversed", **_named_ticks(picture.rows))
    return {"data": [shades], "layout": {"xaxis": xaxis, "yaxis": yaxis}}


def _bars(picture: Bars) -> Plot:
    bars = {"type": "bar", "orientation": "h", "x": list(map(sum, picture.parts.values()))}
    yaxis = _axis("", autorange="reversed", **_named_ticks(list(picture.parts)))
    data = [bars | {"marker": {"color": colour_of(0)}}]
    return {"data": data, "layout": {"xaxis": _axis(picture.axis), "yaxis": yaxis}}


def _spans(picture: Spans) -> Plot:
    """Plot a trace of bars for each series, with their whiskers."""
    data = []
    for number, name in enumerate(picture.series):
        bars = picture.bars(name)
        margins = [span.margin for _, span in bars]
        data.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": _text(name),
                "y": [row for row, _ in bars],
                "base": [span.begins for _, span in bars],
                "x": [span.ends - span.begins for _, span in bars],
                "width": picture.thickness,
                "error_x": {"array": margins, "visible": any(margins), "thickness": 0.8},
                "marker": {"color": colour_of(number)},
                "hovertemplate": "%{x}",
            }
        )
    names = [label.replace("\n", ", ") for label in picture.labels]
    yaxis = _axis("", autorange="reversed", **_named_ticks(names))
    layout = {"xaxis": _axis(picture.axis), "yaxis": yaxis, "barmode": "overlay"}
    return {"data": data, "layout": layout}


def _timeline(picture: Timeline) -> Plot:
    """Plot a trace for each activity, with a bar for each time that it is done."""
    data = []
    for activity, colour in ACTIVITIES.items():
        if stretches := picture.stretches(activity):
            rows, begins, ends = zip(*stretches)
            bars = {"y": rows, "base": begins, "x": [b - a for a, b in zip(begins, ends)]}
            look = {"name": activity, "marker": {"color": colour}}
            data.append({"type": "bar", "orientation": "h"} | bars | look)
    yaxis = _axis("", autorange="reversed", **_named_ticks(list(picture.bars)))
    xaxis = _axis("hour" if picture.clock else "time")
    return {"data": data, "layout": {"xaxis": xaxis, "yaxis": yaxis, "barmode": "overlay"}}


def _lanes(picture: Lanes) -> Plot:
    """Plot the boxes as bars, each with its label inside it and on hover."""
    boxes = [box for _, box in picture.boxes]
    colours = [pale_colour_of(box.colour) for box in boxes]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [row for row, _ in picture.boxes],
        "base": [box.begins for box in boxes],
        "x": [box.ends - box.begins for box in boxes],
        "text": [_text(box.label) for box in boxes],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "hovertemplate": "%{text}<extra></extra>",
        "marker": {"color": colours, "line": {"color": "#444", "width": 0.4}},
    }
    yaxis = _axis("", autorange="reversed", **_named_ticks(list(picture.lanes)))
    xaxis = _axis(picture.axis, visible=bool(picture.axis))
    return {"data": [bars], "layout": {"xaxis": xaxis, "yaxis": yaxis, "barmode": "overlay"}}


def _sankey(picture: Sankey) -> Plot:
    nodes = picture.nodes
    links = {
        "source": [nodes.index(start) for start, _, _ in picture.flows],
        "target": [nodes.index(end) for _, end, _ in picture.flows],
        "value": [amount for _, _, amount in picture.flows],
    }
    looks = {"label": list(map(_text, nodes)), "color": list(map(colour_of, range(len(nodes))))}
    return {"data": [{"type": "sankey", "node": looks, "link": links}], "layout": {}}


def _map(picture: Map) -> Plot:
    """Plot a map without its background roads, which would be most of the page's size."""
    data: list[Plot] = []
    for layer in (layer for layer in picture.layers if layer.style != "faint"):
        name = _text(layer.name)
        trace = {"name": name, "legendgroup": name, "marker": {"color": colour_of(layer.colour)}}
        path: list[Any] = [point for line in layer.lines for point in (*line, (None, None))]
        if path:
            data.append(trace | dict(zip("xy", zip(*path))) | {"mode": "lines"})
        if layer.points:
            marks = {
                "mode": "markers",
                "text": list(map(_text, layer.labels)),
                "showlegend": not path,
            }
            data.append(trace | dict(zip("xy", zip(*layer.points))) | marks)
    yaxis = {"visible": False, "scaleanchor": "x", "scaleratio": extent(picture)[2]}
    layout = {"xaxis": {"visible": False}, "yaxis": yaxis, "showlegend": len(picture.layers) <= 14}
    return {"data": data, "layout": layout}


def plot_of(picture: Picture) -> Plot:
    """Return the data and the layout that draw a picture."""
    makers: dict[type, Any] = {Curves: _curves, Heat: _heat, Bars: _bars, Map: _map}
    makers |= {Timeline: _timeline, Lanes: _lanes, Spans: _spans, Sankey: _sankey}
    plot: Plot = makers[type(picture)](picture)
    plot["layout"] |= {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1d2329"},
        "margin": {"l": 50, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "yref": "container", "yanchor": "bottom", "y": 0},
    }
    return plot

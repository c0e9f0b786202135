"""Paint a Sankey diagram with matplotlib, whose own cannot join the nodes of several columns."""

from typing import Any

import numpy as np

from wasteopt.reports.looks import colour_of
from wasteopt.reports.shapes import Sankey

NODE_WIDTH, GAP = 0.04, 0.09
"""A node's width, where the columns are 1 apart, and the gap as a share of the fullest column."""


def paint_sankey(axes: Any, picture: Sankey) -> None:
    """Paint each node as a bar, and each flow as a band in the colour of its origin."""
    totals = {node: picture.total(node) for node in picture.nodes}
    gap = GAP * max(sum(totals[node] for node in column) for column in picture.columns)
    corners, colours = {}, {node: colour_of(number % 9) for number, node in enumerate(totals)}
    for x, column in enumerate(picture.columns):
        top = -sum(totals[node] + gap for node in column) / 2
        for node in column:
            corners[node], top = (x, top), top + totals[node] + gap

    bands: list[list[float]] = [[] for _ in picture.flows]
    for side in (0, 1):  # at each node, the bands are stacked in the order of their other ends
        filled = dict.fromkeys(totals, 0.0)
        ends = [(str(flow[side]), str(flow[1 - side]), flow[2]) for flow in picture.flows]
        for number in sorted(range(len(ends)), key=lambda n: corners[ends[n][1]][1]):
            node, _, amount = ends[number]
            bands[number].append(corners[node][1] + filled[node])
            filled[node] += amount
    along = np.linspace(0, 1, 40)
    for (start, end, amount), (first, last) in zip(picture.flows, bands):
        left, right = corners[start][0] + NODE_WIDTH, corners[end][0]
        edge = first + (last - first) * along**2 * (3 - 2 * along)
        axes.fill_between(
            left + (right - left) * along,
            edge,
            edge + amount,
            color=colours[start],
            alpha=0.3,
            linewidth=0,
        )

    for node, (x, top) in corners.items():
        axes.bar(x, totals[node], NODE_WIDTH, top, align="edge", color=colours[node])
        label = f"{totals[node]:,.0f}" if totals[node] >= 100 else f"{totals[node]:.3g}"
        axes.text(
            x + 1.5 * NODE_WIDTH, top + totals[node] / 2, f"{node}\n{label}", va="center", size=7
        )
    axes.invert_yaxis()
    axes.set_axis_off()

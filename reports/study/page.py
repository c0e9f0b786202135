"""The report's page."""

import re
from typing import Any

import pandas as pd

from wasteopt.reports import interactive
from wasteopt.reports.looks import colour_of
from wasteopt.reports.pages import page
from wasteopt.reports.parts import Figure, Section, Table
from wasteopt.reports.shapes import Curves
from wasteopt.reports.study.runs.colours import numbers_of


def _backends(frame: pd.DataFrame) -> dict[str, str]:
    """Return the version of each back end that the runs used, as they recorded it."""
    versions = frame.dropna(subset="_backend").groupby("_backend")["_backend_version"].unique()
    return {f"backend {name}": " and ".join(used) for name, used in versions.items()}


def report_page(
    frame: pd.DataFrame, record: dict[str, Any], sections: list[Section], images: dict[int, bytes]
) -> bytes:
    """`images` holds each static figure's SVG, by the figure's id."""
    notes = sorted(dict.fromkeys(filter(None, frame["note"])), key=len, reverse=True)

    def caption(part: Table | Figure) -> tuple[str, list[str]]:
        """The data's notes are given once, at the top. A part keeps the first words as a tag."""
        text, tags = part.note, []
        for note in notes:
            if note in text:
                text = text.replace(note, "")
                tags.append(re.split(r"[;:.]( |$)", note)[0])
        return text.strip(), list(dict.fromkeys(tags))

    figures = [part for section in sections for part in section.parts if isinstance(part, Figure)]
    interactive_figures = [
        figure for figure in figures if figure.folded or isinstance(figure.picture, Curves)
    ]
    plots = {id(figure): interactive.plot_of(figure.picture) for figure in interactive_figures}
    return page(
        "report.html",
        title=record["name"],
        record=record | {"provenance": record["provenance"] | _backends(frame)},
        sections=sections,
        notes=notes,
        caption=caption,
        image=lambda part: images.get(id(part)),
        plot=lambda part: plots.get(id(part)),
        library=interactive.library() if plots else "",
        colours={name: colour_of(number) for name, number in numbers_of(frame).items()},
        statuses=frame["status"].value_counts().to_dict(),
        waiting=len(record["runs"]) - len(frame),
    )

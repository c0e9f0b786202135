"""Read logs of past days: this problem's, with a row for each post, or the daily roster's."""

import datetime as dt
from pathlib import Path
from typing import Any, NamedTuple

from wasteopt.core.errors import reject
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.roster.history import read_history

COLUMNS = ("date", "team", "role", "name")
"""The columns of a month's log. Users keep these files, so they must go on being read."""


class Post(NamedTuple):
    """One person's post on one day, and where it was read."""

    date: dt.date
    team: str
    role: str
    name: str
    place: str


def read_posts(source: Any, key: str, folder: Path) -> list[Post]:
    """Read one log, or a list of files. Nobody may have two posts on one day."""
    is_several = isinstance(source, list) and all(
        isinstance(part, str | Path) or (isinstance(part, dict) and "file" in part)
        for part in source
    )
    posts = [
        post for part in (source if is_several else [source]) for post in _read(part, key, folder)
    ]
    first: dict[tuple[dt.date, str], Post] = {}
    reject(
        f"{post.place}: {post.name!r} already has a post on {post.date}, in {earlier.place}"
        for post in posts
        if (earlier := first.setdefault((post.date, post.name), post)) is not post
    )
    return posts


def _read(source: Any, key: str, folder: Path) -> list[Post]:
    if "leader" in read_table(source, key, folder, COLUMNS[:2], None).columns:
        table, entries = read_history(source, folder)
        return [
            Post(entry.date, entry.team, role, getattr(entry, role), table.place(row))
            for row, entry in enumerate(entries)
            for role in ("leader", "member")
            if entry.date and entry.team
        ]
    table = read_table(source, key, folder, COLUMNS)
    columns = (
        table.dates("date"),
        *map(table.names, COLUMNS[1:]),
        map(table.place, range(len(table))),
    )
    return list(map(Post._make, zip(*columns)))

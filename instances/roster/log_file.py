"""The CSV log of past days' crews: read it, and write one day's rows, keeping the rest."""

import datetime as dt
from pathlib import Path

from wasteopt.core.errors import InputError
from wasteopt.instances.files import cells
from wasteopt.instances.files.grids import Grid
from wasteopt.instances.files.table_reader import column_names
from wasteopt.instances.files.tables import Table, TableFile
from wasteopt.instances.files.writing import csv_text, write_atomically
from wasteopt.instances.roster.history import COLUMNS, LogEntry, read_history


class LogFile:
    """The log of `wasteopt roster`, with its entries. A file that does not exist yet has none."""

    def __init__(self, path: Path, dates: str | None = None) -> None:
        self.path = path
        self.table: Table | None = None
        self.entries: list[LogEntry] = []
        if path.exists() and path.stat().st_size:
            source = {"file": path.name, "dates": dates}
            self.table, self.entries = read_history(source, path.parent, "--dates dmy")

    def enter(self, date: dt.date, entries: list[LogEntry]) -> None:
        """Write the date's rows in place of any that it had, and keep the file's other content."""
        grid = (self.table and self.table.grid) or Grid([list(COLUMNS)], 0, ",", "utf-8-sig")
        if not grid.delimiter or self.path.suffix.lower() == ".xlsx":
            raise InputError(
                f"{self.path.name}: a log that is added to must be CSV; save it as that"
            )
        rows = [list(row) for row in grid.rows]
        names = column_names(rows[grid.header], TableFile(file=self.path.name))
        for column in COLUMNS[4:]:
            if column not in names and any(getattr(entry, column) for entry in entries):
                names.append(column)
                rows[grid.header].append(column)
        numbers = self.table.row_numbers if self.table else []
        old = {number - 1: e for number, e in zip(numbers, self.entries) if e.date == date}
        # What the office wrote beside a team, such as its truck, stays when a day is redone.
        old_rows = {
            (entry.team or entry.unstaffed, entry.standby): rows[index]
            for index, entry in old.items()
        }
        rows = [row for index, row in enumerate(rows) if index not in old]
        for entry in entries:
            values = entry._asdict() | {"date": date.isoformat()}
            kept = old_rows.get((entry.team or entry.unstaffed, entry.standby), [])
            padded = kept + [""] * len(names)
            rows.append([values.get(name, cell) for name, cell in zip(names, padded)])
        text = csv_text(rows, grid.delimiter)
        try:
            content = text.encode(grid.encoding)
        except UnicodeError:  # a new name that the old code page lacks
            content = text.encode("utf-8-sig")
        write_atomically(self.path, content)


def parse_date(text: str | None) -> dt.date:
    """Return the day that `--date` gives, or today."""
    try:
        return cells.date(text, cells.date_order([text])) if text else dt.date.today()
    except ValueError:
        raise InputError(f"--date {text!r} is not a date such as 2026-04-30") from None

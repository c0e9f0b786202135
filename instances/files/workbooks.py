"""Write tables as the sheets of an Excel workbook."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

from wasteopt.instances.files.writing import printable

WIDEST_COLUMN = 30


def workbook_bytes(sheets: Mapping[str, Iterable[Iterable[Any]]]) -> bytes:
    """Return an xlsx file, in which each sheet's first row and column stay in view."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([printable(cell) if isinstance(cell, str) else cell for cell in row])
        for column in sheet.columns:
            for cell in column:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # a name that starts with = is no formula
            longest = max(len(line) for cell in column for line in str(cell.value).split("\n"))
            sheet.column_dimensions[column[0].column_letter].width = min(longest + 2, WIDEST_COLUMN)
            column[0].font = Font(bold=True)
        sheet.freeze_panes = "B2"
    book.save(file)
    return file.getvalue()

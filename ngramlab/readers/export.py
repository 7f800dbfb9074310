"""Write a table so that a spreadsheet shows its text as text."""

from __future__ import annotations

import csv
import io
import math
from typing import Any, BinaryIO

from ngramlab._atomic import PathLike, replacing
from ngramlab._pandas import pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_table(table: pd.DataFrame | pd.Series, path: PathLike) -> None:
    """Write a table to `.xlsx`, or else to CSV, whole or not at all. An index of labels is kept.

    In xlsx every label is exactly as typed. CSV has no types: labels are quoted, and one that a
    spreadsheet would run as a formula gets an apostrophe in front.
    """
    frame = table.to_frame() if isinstance(table, pd.Series) else table
    if str(path).lower().endswith((".gz", ".zip", ".xls")):
        raise ValueError(f"Cannot write {path} in that format. End its name with .csv or .xlsx.")
    frame = frame.reset_index(drop=not any(frame.index.names) and frame.index.dtype.kind == "i")
    rows: list[list[Any]] = [
        list(map(str, frame.columns)),
        *frame.astype(object).where(frame.notna(), None).to_numpy().tolist(),
    ]
    with replacing(path) as file:
        (_write_xlsx if str(path).lower().endswith(".xlsx") else _write_csv)(rows, file)


def _write_csv(rows: list[list[Any]], file: BinaryIO) -> None:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
            for cell in row
        ]
        for row in rows
    )
    file.write(text.getvalue().encode("utf-8-sig"))  # Excel needs the mark to see UTF-8


def _write_xlsx(rows: list[list[Any]], file: BinaryIO) -> None:
    import openpyxl
    from openpyxl.utils.exceptions import IllegalCharacterError

    book = openpyxl.Workbook()
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            try:
                cell = book.active.cell(
                    i, j, str(value) if value in (math.inf, -math.inf) else value
                )
            except IllegalCharacterError:
                raise ValueError(
                    f"xlsx cannot hold the control character in {value!r}. Write CSV."
                ) from None
            if isinstance(value, str):
                cell.data_type = "s"
    book.save(file)

"""Edits schedules with openpyxl, as a colleague might.

Usage: edit_workbook.py FROM TO WORKBOOK...
Reads each workbook in the folder FROM and saves it in TO. Prints a line of JSON for each: its name, and
for each edit the GlobalId, the attribute or property, and the new value.
"""

import json
import random
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import openpyxl

EDITS = 12
NEW_COLUMN = "Site notes.Remark"


def edited(value: object, name: str, has_list: bool) -> object:
    """None where the cell's type is not plain from its value, so that an edit might be refused."""
    if isinstance(value, bool):
        return not value
    if has_list:
        return None
    if isinstance(value, int | float):
        # Doubling keeps a number whole, positive or negative, and halving keeps a ratio a ratio.
        return (value * 2 if value > 1 else value / 2) if 1e-3 < value != 1 else None
    is_free_text = (
        isinstance(value, str)
        and re.fullmatch(r"[^\W\d][\w :-]{0,80}", value)
        and value not in ("true", "false", "unknown")
    )
    return f"{value} ü" if is_free_text and name != NEW_COLUMN else None


def edit(sheet: Any, chance: random.Random) -> list[tuple[str, str, object]]:
    header, *rows = sheet.iter_rows()
    counts = Counter(row[2].value for row in rows)
    rows = [row for row in rows if row[2].value and counts[row[2].value] == 1]
    # A type's value reaches its occurrences, so it would be more than one change.
    rows = [row for row in rows if not re.search("Type(Product|Object)?$|Style$", row[3].value)]
    lists = {it.min_col for rule in sheet.data_validations.dataValidation for it in rule.sqref.ranges}
    names = {it.column: re.sub(r" \[[^\[]*\]$", "", it.value) for it in header[7:]} | {5: "Name"}
    cells = [it for row in rows for it in row if it.column in names and it.value is not None]
    edits: list[tuple[str, str, object]] = []
    for cell in chance.sample(cells, min(EDITS, len(cells))):
        name = names[cell.column]
        is_removal = name in ("Tag", "Description")
        new = None if is_removal else edited(cell.value, name, cell.column in lists)
        if is_removal or new is not None:
            cell.value = new
            edits.append((sheet.cell(cell.row, 3).value, name, new))
    sheet.cell(1, len(header) + 1, NEW_COLUMN)
    for row in chance.sample(rows, min(2, len(rows))):
        sheet.cell(row[0].row, len(header) + 1, "seen")
        edits.append((row[2].value, NEW_COLUMN, "seen"))
    sheet.insert_rows(1, 2)
    sheet["A1"] = "Schedule, revised"
    return edits


def main() -> None:
    source, target = Path(sys.argv[1]), Path(sys.argv[2])
    for seed, name in enumerate(sys.argv[3:]):
        book = openpyxl.load_workbook(source / name)
        edits = edit(book["schedule"], random.Random(seed))
        book.save(target / name)
        print(json.dumps([name, edits]))


if __name__ == "__main__":
    main()

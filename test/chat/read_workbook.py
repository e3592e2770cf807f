"""Prints a workbook as openpyxl reads it: by tab, each row's filled cells under their column's name."""

import json
import sys

import openpyxl


def shown(cell):
    if cell.data_type == "f":
        return {"formula": cell.value}
    return {"date": cell.value.isoformat()} if cell.is_date else cell.value


def rows_of(tab):
    header, *rows = tab.rows
    return [{name.value: shown(cell) for name, cell in zip(header, row) if cell.value is not None} for row in rows]


json.dump({tab.title: rows_of(tab) for tab in openpyxl.load_workbook(sys.argv[1])}, sys.stdout)

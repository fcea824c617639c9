"""Python's containers on their way to the library's reader: rows, frames, records and single columns."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from typing import Any, Literal, TypeAlias

from . import _native
from ._errors import InputError
from ._values import Path, source, text

Mark: TypeAlias = Literal["point", "comma"]
#: Pairs of numbers, an array, a data frame, a dict of columns, records, an open file, or any input of the program.
Table: TypeAlias = Iterable[Any] | Path
#: One number for each row: the numbers, the name of a column, or a file.
Numbers: TypeAlias = Iterable[Any] | Path


def named_columns(table: Any) -> dict[Any, Any] | None:
    """The columns of a frame of pandas, polars or Arrow, of a structured array, or of a dict."""
    if isinstance(table, Mapping):
        return dict(table)
    names = getattr(getattr(table, "dtype", None), "names", None)
    if hasattr(table, "columns"):
        names = list(table.column_names if hasattr(type(table), "column_names") else table.columns)
    if names is None:
        return None
    if len(set(names)) < len(names):
        raise InputError("two columns have the same name; rename one")
    return {name: table[name] for name in names}


def read(
    table: Table,
    columns: Iterable[Any] | None = None,
    extra: Numbers | None = None,
    *,
    likely: tuple[str, str] | None = None,
    skip_missing: bool = False,
    decimal: Mark | None = None,
    header: bool = False,
    sheet: str | None = None,
) -> _native.Data:
    """`extra` is only read here if it names a column; see `numbers`."""
    if not isinstance(sheet, str | None):
        raise InputError("give a sheet by its name, or by its number from 1 as a string, as in '2'")
    named = named_columns(table)
    settings = {
        "columns": None if columns is None else _chosen(columns, named or {}),
        "extra": extra if _names_a_column(extra, table) else None,
        "likely": likely,
        "skip_missing": skip_missing,
        "decimal": decimal,
        "header": header,
        "sheet": sheet,
    }
    if isinstance(table, str | os.PathLike):
        return _native.Data.open(source(table), settings)
    if named is None and hasattr(table, "read"):
        contents = table.read()
        return _native.Data(contents.encode() if isinstance(contents, str) else contents, settings)
    names, rows = _rows(table) if named is None else _rows_of(named)
    # One row a line, so that a place in the text tells the row and the column.
    lines = ",\n".join(json.dumps(row) for row in rows)
    try:
        return _native.Data(f'{{"columns":{json.dumps(names)},"data":[\n{lines}]}}'.encode(), settings)
    except InputError as error:
        raise InputError(_in_rows(str(error), names, rows)) from None


def numbers(values: Numbers | None, table: Table, role: str) -> list[str] | str | None:
    """Heights or weights for the rows of `table`, or the input that has them. None if that is one of its columns."""
    if values is None or _names_a_column(values, table):
        return None
    if isinstance(values, str | os.PathLike):
        return source(values)
    if isinstance(values, Mapping | AbstractSet):
        raise InputError(f"the {role} must be in the order of the rows, so give a list, not a dict or a set")
    _require_one_index([values, table, *(table.values() if isinstance(table, Mapping) else [])])
    return [{"True": "1", "False": "0"}.get(value, value) for value in _texts(values)]


def _names_a_column(values: Numbers | None, table: Table) -> bool:
    if not isinstance(values, str):
        return False
    return values in (named_columns(table) or {}) or not (
        values.startswith(("[", "(")) or os.path.isfile(values)
    )


def _chosen(columns: Iterable[Any], named: dict[Any, Any]) -> tuple[str, ...]:
    chosen = list(columns)
    if isinstance(columns, str) or len(chosen) != 2:
        raise InputError("columns must be two names, as in ('height', 'weight')")
    # Python counts from 0 and the program from 1, so a bare number could mean either.
    if not all(isinstance(column, str) or column in named for column in chosen):
        raise InputError(
            "columns takes names. Slice an array instead; for a file without names, count from 1 as in ('1', '3')"
        )
    return tuple(map(str, chosen))


def _require_one_index(parts: list[Any]) -> None:
    """pandas would match rows by label, and the library matches them by position."""
    indexes = [part.index for part in parts if hasattr(part, "iloc")]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise InputError("the pandas indexes differ; align them with reindex, or drop them with to_numpy")


def _texts(values: Any) -> list[str]:
    # These routes keep a narrow float narrow, and so its decimal form short.
    if hasattr(values, "iloc"):
        values = values.array
    elif hasattr(values, "to_numpy"):
        values = values.to_numpy()
    return [text(value) for value in values]


def _rows_of(columns: dict[Any, Any]) -> tuple[list[str], list[list[str]]]:
    parts = list(columns.values())
    if not all(_is_sequence(part) for part in parts):
        raise InputError("each column must be a list of numbers; of a frame, give the frame itself")
    _require_one_index(parts)
    values = [_texts(part) for part in parts]
    if len({len(column) for column in values}) > 1:
        raise InputError("the columns differ in length")
    return [str(name) for name in columns], [list(row) for row in zip(*values, strict=True)]


def _rows(table: Any) -> tuple[list[str], list[list[str]]]:
    # A SymPy matrix iterates over its entries.
    is_matrix = hasattr(table, "tolist") and not hasattr(table, "dtype")
    rows = table.tolist() if is_matrix else list(table)
    if rows and all(isinstance(row, Mapping) for row in rows):
        names = dict.fromkeys(name for row in rows for name in row)
        return _rows_of({name: [row.get(name) for row in rows] for name in names})
    if not all(_is_sequence(row) for row in rows):
        raise InputError("expected rows of numbers, such as [(0, 0), (4, 0), (3, 2)]")
    texts = [_texts(row) for row in rows]
    if len(texts) == 2 and len(texts[0]) > 2:
        raise InputError("there are only two rows, and each must be one point; transpose the data")
    return [], texts


def _is_sequence(value: Any) -> bool:
    is_iterable = isinstance(value, Iterable) or (hasattr(value, "__len__") and hasattr(value, "__getitem__"))
    return is_iterable and not isinstance(value, str | bytes | Mapping | AbstractSet)


def _in_rows(message: str, names: list[str], rows: list[list[str]]) -> str:
    """Turns a place in the text that `read` made into one in the caller's data, counted from 0."""
    place = re.match(r"line (\d+), column (\d+)", message)
    if not place or not 0 <= (at := int(place[1]) - 2) < len(rows):
        return message
    column = sum(len(json.dumps(rows[at][:end])) < int(place[2]) for end in range(1, len(rows[at])))
    return f"row {at}, column {repr(names[column]) if names else column}{message[place.end() :]}"

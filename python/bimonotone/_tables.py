"""Python's containers on their way to the library's reader: rows, frames, records and single columns."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, Literal, TypeAlias

from . import _native
from ._errors import InputError
from ._values import Path, natural, source

Mark: TypeAlias = Literal["point", "comma"]
Weight: TypeAlias = Literal["first", "last"]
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
    likely: tuple[str, ...] | None = None,
    one_column: bool = False,
    log: str | Iterable[str] = (),
    skip_missing: bool = False,
    decimal: Mark | None = None,
    header: bool = False,
    sheet: str | None = None,
    keep_rows: bool = False,
    skip_lines: int = 0,
    skip_footer: int = 0,
    homogeneous: Weight | None = None,
) -> _native.Data:
    """`extra` is only read here if it names a column; see `numbers`. `one_column` allows a single variable."""
    if not isinstance(sheet, str | None):
        raise InputError("give a sheet by its name, or by its number from 1 as a string, as in '2'")
    if one_column and _is_flat(table):
        name = getattr(table, "name", None)
        table = {name if isinstance(name, str) and name else "x": table}
    named = named_columns(table)
    settings = {
        "columns": None if columns is None else _chosen(columns, named or {}, one_column),
        "extra": extra if _names_a_column(extra, table) else None,
        "likely": likely,
        "one_column": one_column,
        "logged": _variables(log),
        "skip_missing": skip_missing,
        "decimal": decimal,
        "header": header,
        "sheet": sheet,
        "keep_rows": keep_rows,
        "skip_lines": natural(skip_lines, "skip_lines"),
        "skip_footer": natural(skip_footer, "skip_footer"),
        "homogeneous": homogeneous,
    }
    if isinstance(table, str | os.PathLike):
        return _native.Data.open(source(table), settings)
    if named is None and hasattr(table, "read"):
        contents = table.read()
        return _native.Data(contents.encode() if isinstance(contents, str) else contents, settings)
    names, rows = _rows(table) if named is None else _rows_of(named)
    return _native.Data.of(names, rows, settings)


def numbers(values: Numbers | None, table: Table, role: str) -> list[Any] | str | None:
    """Heights or weights for the rows of `table`, or the input that has them. None if that is one of its columns."""
    if values is None or _names_a_column(values, table):
        return None
    if isinstance(values, str | os.PathLike):
        return source(values)
    if isinstance(values, Mapping | AbstractSet):
        raise InputError(f"the {role} must be in the order of the rows, so give a list, not a dict or a set")
    _require_one_index([values, table, *(table.values() if isinstance(table, Mapping) else [])])
    return values_of(values)


def _names_a_column(values: Numbers | None, table: Table) -> bool:
    if not isinstance(values, str):
        return False
    return values in (named_columns(table) or {}) or _native.Data.names_a_column(values)


def _is_flat(table: Any) -> bool:
    """Whether it is one column of values, and not rows."""
    if hasattr(table, "ndim"):
        return bool(table.ndim == 1 and named_columns(table) is None and not _is_row(next(iter(table), None)))
    is_column = isinstance(table, Sequence) or hasattr(table, "to_list") or hasattr(table, "to_pylist")
    return is_column and _is_sequence(table) and named_columns(table) is None and not any(map(_is_row, table))


def _is_row(value: Any) -> bool:
    return not isinstance(value, int | float) and (_is_sequence(value) or isinstance(value, Mapping))


def _variables(names: str | Iterable[str]) -> list[str]:
    found = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not all(isinstance(name, str) for name in found):
        raise InputError("log takes the names of variables, as in 'x' or ('x', 'y')")
    return found


def _chosen(columns: Iterable[Any], named: dict[Any, Any], one_column: bool) -> tuple[str, ...]:
    chosen = [columns] if isinstance(columns, str) else list(columns)
    if len(chosen) != 2 and not (one_column and len(chosen) == 1):
        raise InputError("columns must be two names, as in ('height', 'weight')" + one_column * ", or one")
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


def values_of(column: Any) -> list[Any]:
    """The values of a list, or of a column of NumPy, pandas, polars or Arrow, as Python's own objects."""
    kind = getattr(column, "dtype", getattr(column, "type", None))
    kind = getattr(getattr(kind, "categories", None), "dtype", kind)
    # NumPy would give the integers behind dates.
    convert = [] if getattr(kind, "kind", "") in ("m", "M") else ["to_pylist", "to_list", "tolist"]
    values = next((getattr(column, name)() for name in convert if hasattr(column, name)), None)
    values = list(column if values is None else values)
    # Arrow calls a single "float". It was widened above, but stands for its own shortest decimal form.
    if narrow := kind is not None and re.search(r"(?i)\b(float32|float\b)|\b(float16|halffloat)", str(kind)):
        import numpy as np

        width = np.float32 if narrow[1] else np.float16
        return [float(str(width(value))) if isinstance(value, float) else value for value in values]
    return values


def _rows_of(columns: dict[Any, Any]) -> tuple[list[str], Sequence[Sequence[Any]]]:
    parts = list(columns.values())
    if not all(_is_sequence(part) for part in parts):
        raise InputError("each column must be a list of numbers; of a frame, give the frame itself")
    _require_one_index(parts)
    values = [values_of(part) for part in parts]
    if len({len(column) for column in values}) > 1:
        raise InputError("the columns differ in length")
    return [str(name) for name in columns], list(zip(*values, strict=True))


def _rows(table: Any) -> tuple[list[str], Sequence[Sequence[Any]]]:
    if hasattr(table, "__array_interface__") and table.ndim == 2:
        # A NumPy matrix has no one-dimensional slices.
        columns = getattr(table, "A", table).T
        return [], list(zip(*map(values_of, columns), strict=True))
    # A SymPy matrix iterates over its entries.
    is_matrix = hasattr(table, "tolist") and not hasattr(table, "dtype")
    rows = table.tolist() if is_matrix else list(table)
    if rows and all(isinstance(row, Mapping) for row in rows):
        names = dict.fromkeys(name for row in rows for name in row)
        return _rows_of({name: [row.get(name) for row in rows] for name in names})
    if not all(_is_sequence(row) for row in rows):
        raise InputError("expected rows of numbers, such as [(0, 0), (4, 0), (3, 2)]")
    # Named tuples are records, if they are all of one kind.
    kinds = {getattr(row, "_fields", ()) for row in rows}
    return list(kinds.pop()) if len(kinds) == 1 else [], [
        row if isinstance(row, list | tuple) else values_of(row) for row in rows
    ]


def _is_sequence(value: Any) -> bool:
    is_iterable = isinstance(value, Iterable) or (hasattr(value, "__len__") and hasattr(value, "__getitem__"))
    return is_iterable and not isinstance(value, str | bytes | Mapping | AbstractSet)

"""Read a number, or a list or table of numbers, without numpy, which a browser does not have."""

import math
import re
from collections.abc import Sequence, Sized
from itertools import product
from typing import Any

import sympy as sp

from fishlib.errors import DataError
from fishlib.proof._answers import number_of, read_expression, require_solved

MOST_NUMBERS = 10_000
Shape = tuple[int, ...]


def unpacked(name: str, value: Any) -> tuple[Shape, list[Any]]:
    """Return the shape of nested lists or an array, and its cells row by row."""
    shape, cells = list[int](), [_plain(name, value)]
    while any(map(_is_row, cells)):
        lengths = {len(cell) if _is_row(cell) else -1 for cell in cells}
        if len(lengths) > 1:
            raise DataError(f"{name} has rows of different lengths")
        shape.append(lengths.pop())
        if len(cells) * shape[-1] > MOST_NUMBERS or len(shape) > 8:
            raise DataError(f"{name} has more than {MOST_NUMBERS:,} numbers")
        cells = [_plain(name, cell) for row in cells for cell in row]
    return tuple(shape), cells


def floats(name: str, value: Any) -> tuple[Shape, list[float]]:
    """Unpack `value` into finite numbers. A cell may be an exact form such as ``"log(2)/3"``."""
    shape, cells = unpacked(name, value)
    if not cells:
        raise DataError(f"{name} is empty")
    found = []
    for place, cell in zip(places(shape), cells, strict=True):
        where = ", ".join(f"{axis} {k}" for axis, k in zip(("row", "column"), place, strict=False))
        number = _number(cell)
        if number is None or not math.isfinite(number):
            fault = (
                "not a number" if number is None else "missing" if number != number else "infinite"
            )
            raise DataError(f"{name} is {fault}{where and f' in {where}'}")
        found.append(number)
    return shape, found


def places(shape: Shape) -> list[Shape]:
    """Return each cell's place, counted from 1."""
    return list(product(*(range(1, length + 1) for length in shape)))


def nested(shape: Shape, cells: list[Any]) -> Any:
    for length in reversed(shape):
        cells = [cells[start : start + length] for start in range(0, len(cells), length)]
    return cells[0]


def listed(text: str, shape: Shape) -> Any:
    """Cut a typed list at its separators. A comma with no space after it may be in 12,500."""
    plain, count = re.sub(r"[\[\]]", " ", text).strip(" ,;."), math.prod(shape)
    plain = plain[1:-1] if re.fullmatch(r"\([^()]*\)", plain) else plain
    separators = (r"\s*(?:[;\n]|,\s|\band\b)[\s,;]*(?:and\b)?", r"\s*[;\n,][\s,;]*", r"\s+")
    cuts = [re.split(separator, plain) for separator in separators]
    return next((nested(shape, cut) for cut in cuts if len(cut) == count), cuts[0])


def _plain(name: str, value: Any) -> Any:
    if not isinstance(value, sp.Basic) and hasattr(value, "shape") and isinstance(value, Sized):
        if math.prod(value.shape) > MOST_NUMBERS:  # type: ignore[attr-defined]
            raise DataError(f"{name} has more than {MOST_NUMBERS:,} numbers")
        value = value.to_numpy() if hasattr(value, "to_numpy") else value
    return value.tolist() if hasattr(value, "tolist") else value


def _is_row(cell: Any) -> bool:
    return isinstance(cell, Sequence) and not isinstance(cell, str | bytes)


def _number(cell: Any) -> float | None:
    if isinstance(cell, str) and cell.strip():
        require_solved(cell)
        cell = read_expression(cell, {})
    if isinstance(cell, sp.Expr):
        cell = number_of(cell)
    text = str(cell).strip()
    try:
        return math.nan if text in ("", "None", "<NA>") else float(text)
    except ValueError:
        return None

"""Numbers as people write them: 1234.5, 1234,5, 1,234.5 and 1 234,5."""

import math
import re
from array import array
from typing import Any

import numpy as np

from congest_sim.errors import InputError
from congest_sim.graphs.graph import Floats
from congest_sim.graphs.weights import Locate

_SPACED = re.compile(r"[+-]?\d{1,3}([ \u00a0\u202f'’]\d{3})+([.,]\d+)?")
_WITH_POINT = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?")
_WITH_COMMA = re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?")
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class NumberColumn:
    """Collects a column of numbers, then settles its decimal mark from all of them together."""

    def __init__(self, semicolons: bool = False) -> None:
        self._semicolons = semicolons
        self._values = array("d")
        self._unusual: dict[int, Any] = {}
        self._first_decimal_point: tuple[int, str] | None = None

    def add(self, value: Any) -> None:
        try:
            number = float(value)
        except (TypeError, ValueError):
            self._unusual[len(self._values)] = value
            number = math.nan
        except OverflowError:
            number = math.inf
        if self._first_decimal_point is None and type(value) is str and "." in value:
            if _THREE_DECIMALS.fullmatch(value):
                self._unusual[len(self._values)] = value
            elif number == number:
                self._first_decimal_point = len(self._values), value
        self._values.append(number)

    def settle(self, locate: Locate, notes: list[str], what: str = "weight") -> Floats:
        values = np.array(self._values, dtype=np.float64)
        texts = {row: _tidy(value) for row, value in self._unusual.items()}
        point, comma, either = self._first_decimal_point, None, None
        for row, text in texts.items():
            as_point, as_comma = _parse(text, comma=False), _parse(text, comma=True)
            if as_point is None and as_comma is None:
                fault = f"{self._unusual[row]!r} is not a number" if text else "is missing"
                raise InputError(f"{locate(row)}: the {what} {fault}. Write one such as 3 or 2.5.")
            if as_comma is None:
                point = point or (row, text)
            elif as_point is None:
                comma = comma or (row, text)
            elif as_point != as_comma and (either is None or "," not in either[1]):
                either = row, text
        if point and comma:
            raise InputError(
                f"{locate(comma[0])}: the {what} {comma[1]} has a decimal comma, but {point[1]} "
                f"({locate(point[0])}) has a decimal point. Write them all in one way."
            )
        if either and not (point or comma):
            comma = self._break_tie(either, locate(either[0]), notes, what)
        if comma:
            notes.append(f"Commas in the {what}s were read as decimal marks, as in {comma[1]}.")
        for row, text in texts.items():
            values[row] = _parse(text, comma=comma is not None)
        return values

    def _break_tie(
        self, example: tuple[int, str], where: str, notes: list[str], what: str
    ) -> tuple[int, str] | None:
        """Nothing but 1,234 or 1.234 to go by. Returns the example if its comma is decimal."""
        text = example[1]
        if "," in text and not self._semicolons:
            raise InputError(
                f"{where}: the {what} {text} could be {text.replace(',', '')} or "
                f"{text.replace(',', '.')}. Write it in one of those ways."
            )
        if "," not in text and self._semicolons:
            notes.append(f"Points in the {what}s were read as decimal marks, as in {text}.")
        return example if "," in text else None


def _tidy(value: Any) -> str:
    text = "" if value is None else str(value).strip().replace("−", "-")
    return re.sub(r"[^\d.,+-]", "", text) if _SPACED.fullmatch(text) else text


def _parse(text: str, comma: bool) -> float | None:
    if not (_WITH_COMMA if comma else _WITH_POINT).fullmatch(text):
        return None
    try:
        return float(text.replace(".", "").replace(",", ".") if comma else text.replace(",", ""))
    except ValueError:
        return None

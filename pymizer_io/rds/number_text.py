"""Numbers as R 4.2's as.character() spells them."""

import math

import numpy as np

from pymizer_io.rds.values import Double, Integer

_DIGITS = 15


def as_character(numbers: Integer | Double, scipen: int = 0, point: str = ".") -> list[str | None]:
    """The text of each element, with None for NA. `scipen` and `point` are R's options scipen and OutDec."""
    whole = isinstance(numbers, Integer)
    return [
        None if missing else str(number) if whole else double_text(number, scipen).replace(".", point)
        for number, missing in zip(numbers.flat().tolist(), numbers.is_na().tolist(), strict=True)
    ]


def double_text(number: float, scipen: int = 0) -> str:
    """The fewest digits that give `number` to 15 figures, in fixed notation unless that is wider."""
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "Inf" if number > 0 else "-Inf"
    if scipen >= 0 and abs(number) < 1e15 and number % 1 == 0 and number % 10:
        return str(int(number))
    number += 0.0  # R has no text for -0
    figures, exponent = _figures_and_exponent(abs(number))
    decimals = max(0, figures - exponent - 1)
    scientific = f"{number:.{figures - 1}e}"
    fixed = f"{number:.{decimals}f}"
    if exponent > 27 or (exponent > 0 and abs(number) >= float(10**exponent)):
        # R sizes the field from the rounded exponent, so 1e24, a little short of it, gains a blank.
        fixed = fixed.rjust(exponent + 1 + (number < 0))
    if len(fixed) <= len(scientific) + scipen:
        return fixed.rstrip("0").rstrip(".") if decimals else fixed
    mantissa, _, power = scientific.partition("e")
    return f"{mantissa.rstrip('0').rstrip('.') if figures > 1 else mantissa}e{power}"


def _figures_and_exponent(size: float) -> tuple[int, int]:
    if size == 0:
        return 1, 0
    digits, _, power = f"{size:.{_DIGITS + 2}e}".replace(".", "").partition("e")
    exponent = int(power)
    if np.finfo(np.longdouble).nmant > 52 and 350 < int(digits[_DIGITS:]) < 650:
        # R rounds in extended precision, and so may fall on the other side of a near tie.
        shift = exponent - _DIGITS + 1
        scale = (
            np.longdouble(float(10 ** abs(shift))) if abs(shift) <= 27 else np.longdouble(10) ** abs(shift)
        )
        rounded = int(np.rint(np.longdouble(size) / scale if shift > 0 else np.longdouble(size) * scale))
    else:
        rounded = (int(digits) + 500) // 1000
    text = str(rounded)
    return len(text.rstrip("0")), exponent + len(text) - _DIGITS

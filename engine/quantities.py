"""Numbers with units, as engineers write them: "14 ft", "118 pcf", "1.9 t/m³".

The grammar is ours and small, so no user's text reaches pint's parser, which evaluates arithmetic. Pint gives
the sizes and the dimensions, and is imported only for a unit that is not already the one wanted.
"""

import itertools
import math
import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from .errors import InputError, nearest

LONGEST = 80
"""Characters in a number with its unit."""

_MOST_FACTORS = 5
_SPELLINGS = {
    "meter": "m meter meters metre metres",
    "millimeter": "mm millimeter millimeters millimetre millimetres",
    "centimeter": "cm centimeter centimeters centimetre centimetres",
    "kilometer": "km kilometer kilometers kilometre kilometres",
    "micrometer": "μm um micron microns",
    "foot": "ft foot feet '",
    "inch": 'in inch inches "',
    "yard": "yd yard yards",
    "mile": "mi mile miles",
    "second": "s sec secs second seconds",
    "millisecond": "ms msec",
    "minute": "min minute minutes",
    "hour": "hr hour hours",
    "day": "day days",
    "year": "yr year years",
    "hertz": "hz hertz",
    "newton": "n newton newtons",
    "decanewton": "dan",
    "kilonewton": "kn",
    "meganewton": "mn",
    "force_pound": "lb lbs lbf pound pounds",
    "kip": "kip kips",
    "force_kilogram": "kgf",
    "force_metric_ton": "tf",
    "kilogram": "kg",
    "metric_ton": "t tonne tonnes",
    "pascal": "pa",
    "kilopascal": "kpa",
    "megapascal": "mpa",
    "gigapascal": "gpa",
    "bar": "bar",
    "atm": "atm",
    "psi": "psi",
    "ksi": "ksi",
    "force_pound / foot": "plf",
    "force_pound / foot ** 2": "psf",
    "force_pound / foot ** 3": "pcf",
    "force_pound / inch ** 3": "pci",
    "kip / foot": "klf",
    "kip / foot ** 2": "ksf",
    "kip / foot ** 3": "kcf",
    "force_short_ton / foot ** 2": "tsf",
    "foot / second": "fps",
    "centimeter ** 3": "cc",
    "galileo": "gal gals",
    "degree": "deg degs degree degrees °",
    "radian": "rad rads radian radians",
    "percent": "% percent pct",
}
_MEANINGS: dict[str, tuple[str, ...]] = {
    **{word: (meaning,) for meaning, words in _SPELLINGS.items() for word in words.split()},
    "g": ("standard_gravity", "gram"),
    "mg": ("millistandard_gravity", "megagram"),
}
"""In pint's terms, by a spelling in lower case. Of two, the one that gives the wanted kind of unit holds."""

_KINDS = {
    "m": ("a length", "m, mm, cm, ft or in"),
    "s": ("a time", "s or ms"),
    "Hz": ("a frequency", "Hz"),
    "1/s": ("a rate", "1/s"),
    "m/s": ("a velocity", "m/s, cm/s, ft/s or in/s"),
    "g": ("an acceleration", "g, %g, m/s2, cm/s2, gal or ft/s2"),
    "kN/m3": ("a unit weight", "kN/m3, pcf, t/m3 or kg/m3"),
    "kPa": ("a stress", "kPa, MPa, psf, ksf, tsf or psi"),
    "kN/m": ("a force for each length of wall", "kN/m, kip/ft or lb/ft"),
    "kNm/m": ("a moment for each length of wall", "kNm/m or kip-ft/ft"),
    "degrees": ("an angle", "degrees or rad"),
    "1": ("a ratio", "a plain number or %"),
}
_FORMS = {
    **dict.fromkeys("\u2032\u2018\u2019", "'"),
    **dict.fromkeys("\u2033\u201c\u201d", '"'),
    **dict.fromkeys("º˚", "°"),
    **dict.fromkeys("\u2212\u2013\u207b", "-"),
    **dict.fromkeys("·⋅×", "*"),
}
_REWRITES = (
    (r"''", '"'),
    (r"[ _]per[ _]", "/"),
    (r"\bper cent\b", "%"),
    (r"_(?=[^_/]*$)", "/"),  # the end of a column's name: kn_m3, kip_ft_ft
    (r"\b(?:sq\.?|square) ?([a-z]+)", r"\g<1>2"),
    (r"\b(?:cu\.?|cubic) ?([a-z]+)", r"\g<1>3"),
    (r"\b([km]?n|tf?)m(?![a-z])", r"\1 m"),
    (r"\b([cm]?m)s(?=\^?-\d)", r"\1 s"),
    (r"(?<=/)h$", "hr"),
    (r"(?<=/)d$", "day"),
    (r"^1(?= ?/)", ""),
)
_FACTOR = re.compile(r" ?([/*._-])? ?([a-zμ]+|[%°'\"])(?:(?:\^|\*\*)?(-?[1-4]))?")
_NUMBER = r"[-+]?(?:\d[\d.,]*(?: \d{3}(?![\d/]))*(?:[.,]\d+)?|[.,]\d+)(?:e[-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER}) ?((?:[^\d\s.,+-]|1/).*)", re.ASCII | re.IGNORECASE)
_FEET_AND_INCHES = re.compile(
    r"([-+]?)(\d+) ?(?:'|ft|feet|foot)[ -]*(\d+(?:\.\d+)?) ?(?:\"|''|in|inch|inches)", re.IGNORECASE
)

_Factors = tuple[tuple[str, int], ...]


def _tidy(text: str) -> str:
    if not text.isascii():
        # A power on the number itself, 10³, would otherwise become one more digit.
        text = re.sub(r"(?<=[0-9])(?=[²³¹\u2070-\u207f¼-¾\u2150-\u215f])", "^", text)
        text = unicodedata.normalize("NFKC", text.translate(str.maketrans(_FORMS)))
    return " ".join(text.split())


@lru_cache(maxsize=1024)
def _factors(unit: str) -> _Factors | None:
    """Each word of a unit, known or not, with its power. None if the text has not the shape of a unit."""
    if len(unit) > LONGEST:
        return None
    text = _tidy(unit).lower().removesuffix(".")
    if text == "1":
        return ()
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    factors: list[tuple[str, int]] = []
    end, divided = 0, False
    while match := _FACTOR.match(text, end):
        # Whether kN/m*s divides by the second is anyone's guess, and a unit starts with no sign.
        if match[1] != "/" and (divided or (match[1] and not factors)):
            return None
        divided = match[1] == "/"
        factors.append((match[2], int(match[3] or 1) * (-1 if divided else 1)))
        end = match.end()
    return tuple(factors) if end == len(text) and 0 < len(factors) <= _MOST_FACTORS else None


def is_unit(text: str) -> bool:
    """Whether the text is a unit that is known here, of any kind."""
    factors = _factors(text)
    return bool(factors) and all(word in _MEANINGS for word, _ in factors or ())


def same_unit(one: str, other: str) -> bool:
    """Whether two spellings have the same words, as `kN/m³` and `kn_m3`, or `deg` and `°`."""
    meanings = [
        None if factors is None else [(_MEANINGS.get(word, word), power) for word, power in factors]
        for factors in map(_factors, (one, other))
    ]
    return one == other or (meanings[0] is not None and meanings[0] == meanings[1])


def split_quantity(text: str) -> tuple[str, str] | None:
    """The number and the unit in a text that has both. Feet and inches, 14' 6", come as inches."""
    if len(text) > LONGEST:
        return None
    text = _tidy(text)
    if both := _FEET_AND_INCHES.fullmatch(text):
        return f"{both[1]}{12 * int(both[2]) + float(both[3]):.15e}", "in"
    match = _QUANTITY.fullmatch(text)
    return (match[1], match[2]) if match and not re.fullmatch(r"(?i)[ed][-+]?\d+", match[2]) else None


def parse_quantity(text: str, wanted: str, read_number: Callable[[str], float] | None = None) -> float:
    """A number written with its unit, in the wanted one. `read_number` knows a file's decimal mark."""
    from .files.numbers import Notation, is_number
    from .files.text import quote

    parts = split_quantity(text)
    if parts is None or not is_number(parts[0]):
        example = {"1": "%", "percent": "%"}.get(wanted, wanted)
        raise InputError(
            f'{quote(text)} is not a number. Write one without quotes, or with its unit: "2.5 {example}".'
        )
    try:
        number = (read_number or Notation.of((), usual=".").parse)(parts[0])
    except ValueError as error:
        raise InputError(f"{quote(text)} {error}") from None
    if not math.isfinite(value := converted(number, parts[1], wanted)):
        raise InputError(f"{quote(text)} is too large. Check its exponent.")
    return value


def converted(number: float, unit: str, wanted: str) -> float:
    """To twelve digits, so that 14 ft is the 4.2672 m that a user would type."""
    factor = conversion_factor(unit, wanted)
    return number if factor == 1 else float(f"{number * factor:.12g}")


@lru_cache(maxsize=1024)
def conversion_factor(unit: str, wanted: str) -> float:
    """How many of `wanted` make one `unit`. A mass stands for its weight, so t/m3 is a unit weight."""
    if same_unit(unit, wanted):
        return 1.0
    shown, words = unit[:LONGEST], [word for word, _ in _factors(unit) or ()]
    if not (is_unit(wanted) or wanted == "1"):
        raise InputError(f"'{shown}' cannot be converted to {wanted}. Give a plain number.")
    if {"ton", "tons"} & {*words} or ("t" in words and {"ft", "in"} & {*words}):
        raise InputError(f"the ton in '{shown}' may be short, long or metric. {_advice(wanted)}")
    if not (is_unit(unit) or unit == "1"):
        unknown = next((word for word in words if word not in _MEANINGS), "")
        near = nearest(unknown, _MEANINGS, cutoff=0.8)
        raise InputError(
            f"unknown unit '{shown}'. " + (f"Did you mean '{near}'?" if near else _advice(wanted))
        )
    if (factor := _ratio(unit, wanted)) is None:
        raise InputError(
            f"'{shown}' is {_kind(unit)[0]}, and {_kind(wanted)[0]} is needed. {_advice(wanted)}"
        )
    return factor


def _kind(unit: str) -> tuple[str, str]:
    kinds = (kind for own, kind in _KINDS.items() if _ratio(unit, own) is not None)
    found = _KINDS.get(unit) or next(kinds, ("another kind of unit", unit))
    # A force has the dimension of a moment for each length.
    return ("a force", found[1]) if found == _KINDS["kNm/m"] and "/" not in unit else found


def _advice(wanted: str) -> str:
    return f"Use {_kind(wanted)[1]}."


def _ratio(unit: str, wanted: str) -> float | None:
    registry, target = _registry(), _readings(wanted)[0]
    for reading in _readings(unit):
        has_mass = "[mass]" in reading.dimensionality
        for each in (reading, reading * registry.standard_gravity)[: 1 + has_mass]:
            # Root units keep the radian, which tells an angle from a ratio.
            factor, rest = registry.get_root_units(each / target)
            if rest == registry.dimensionless:
                return float(f"{factor:.15g}")
    return None


def _readings(unit: str) -> list[Any]:
    registry, factors = _registry(), _factors(unit) or ()
    choices = ([registry.Unit(each) ** power for each in _MEANINGS[word]] for word, power in factors)
    return [math.prod(each, start=registry.dimensionless) for each in itertools.product(*choices)]


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()

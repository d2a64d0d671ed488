"""A space-filling design of systems in their grounds, each with a few real records.

Three in ten of each kind are held out, and meet only earthquakes that are held out too.
"""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.stats import qmc

from benchmarks.harness import suite_catalog, suite_records
from quakewall.engine.motions.record import Record

COUNTS = {"cantilever": 680, "anchored": 144, "propped": 93, "gravity": 144, "inverted_t": 127, "slope": 144}
RECORDS_EACH = 4
_SEED, _DIMENSIONS = 2026, 64
_HELD_OUT = 0.3
_LONGEST = 25.0
"""s, of a record's strong part."""


@dataclass(frozen=True)
class Trial:
    kind: str
    number: int
    held_out: bool
    tables: dict[str, Any]
    """`[ground]` and `[system]`."""
    motions: tuple[tuple[int, float], ...]
    """Each record's place in `records()`, and its signed scale factor."""

    @property
    def name(self) -> str:
        return f"{self.kind} {self.number}"

    @property
    def mesh(self) -> str:
        """Most of the fit is on the coarse mesh, at a third of the cost. The rest tells what that changes."""
        return "medium" if self.held_out or not self.number % 6 else "coarse"


@cache
def records() -> list[Record]:
    """The suite, each cut to where its Arias intensity runs from 0.5 % to 98 %, with its earthquake."""
    with suite_catalog().open(encoding="utf-8", newline="") as file:
        events = [row["event"] for row in csv.DictReader(file)]
    found = []
    for record, event in zip(suite_records(), events, strict=True):
        samples, energy = record.acceleration, np.cumsum(record.acceleration**2)
        first, last = np.searchsorted(energy, np.array([0.005, 0.98]) * energy[-1])
        crossings = np.flatnonzero(np.diff(np.sign(samples)))
        first, last = (
            crossings[crossings <= first].max(initial=0),
            crossings[crossings >= last].min(initial=len(samples)),
        )
        if (last - first) * record.time_step <= _LONGEST:
            found.append(Record(record.name, samples[first : last + 1], record.time_step, {"event": event}))
    return found


@cache
def earthquakes(held_out: bool) -> dict[str, list[int]]:
    """The places of each one's records. Every third, by their numbers of records, is held out."""
    events: dict[str, list[int]] = {}
    for place, record in enumerate(records()):
        events.setdefault(str(record.metadata["event"]), []).append(place)
    order = sorted(events, key=lambda name: (-len(events[name]), name))
    return {name: events[name] for rank, name in enumerate(order) if (rank % 3 == 2) == held_out}


class _Point:
    """The coordinates of one point of the design, taken in turn."""

    def __init__(self, coordinates: np.ndarray) -> None:
        self._next = iter(coordinates.tolist()).__next__

    def between(self, low: float, high: float) -> float:
        return round(low + (high - low) * self._next(), 3)

    def ratio(self, low: float, high: float) -> float:
        return round(low * (high / low) ** self._next(), 4)

    def sometimes(self, chance: float, low: float, high: float) -> float:
        """Zero, or with this chance a value between the two."""
        share = self._next() / chance
        return round(low + (high - low) * share, 3) if share < 1 else 0.0


def _ground(point: _Point, height: float, length: float, cohesion: float = 0.0) -> dict[str, Any]:
    """Three layers that stiffen with depth. `cohesion` is the least of the upper two."""
    depth = min(length * point.ratio(1.25, 4), length + 40)
    first = length * point.between(0.25, 0.9)
    second = (depth - first) * point.between(0.25, 0.75)
    velocity, friction, weight = point.ratio(120, 330), point.between(28, 41), point.between(13, 20)
    curved, damping = point.between(0, 1), point.ratio(0.008, 0.05)
    dilating, rough, poisson = point.sometimes(0.6, 0, 1), point.between(0.4, 0.9), point.between(0.2, 0.35)
    layers, top = [], 0.0
    for number, thickness in enumerate((first, second, depth - first - second)):
        layer: dict[str, Any] = {"thickness": round(thickness, 3), "unit_weight": round(weight, 2)}
        layer |= {
            "saturated_unit_weight": round(max(weight + 1.5, 18), 2),
            "shear_velocity": round(velocity, 1),
        }
        clay, sticky = point.sometimes(0.12, 0.45, 1.1), point.sometimes(0.25, 1, 12)
        if clay and number:
            layer["shear_velocity"] = min(layer["shear_velocity"], 260)
            layer["undrained_strength"] = round(25 + clay * 0.6 * weight * (top + thickness / 2), 1)
        else:
            layer |= {
                "friction_angle": round(friction, 2),
                "cohesion": round(max(sticky, cohesion * (number < 2)), 2),
            }
            layer |= {
                "dilation_angle": round(dilating * max(friction - 26, 0) * 0.8, 2),
                "poisson_ratio": poisson,
            }
            layer["wall_friction_angle"] = round(rough * friction, 2)
        if curved < 0.35 or (curved < 0.5 and number < 2):
            named = "seed_idriss" if curved < 0.08 else "darendeli"
            layer |= {"curve": named} | ({"plasticity_index": 25} if "undrained_strength" in layer else {})
        else:
            layer["damping"] = damping
        layers.append(layer)
        top, weight = top + thickness, min(weight + point.between(-0.5, 1.5), 21)
        velocity, friction = (
            min(velocity * point.ratio(0.95, 1.5), 460),
            min(friction + point.between(-2, 4), 43),
        )
    ground: dict[str, Any] = {"layers": layers, "surcharge": point.sometimes(0.35, 3, 25)}
    water, lower, rock = (
        point.sometimes(0.45, 0.25, 1.8),
        point.sometimes(0.3, 0.03, 0.2),
        point.sometimes(0.6, 1.5, 4),
    )
    if water:
        ground |= {
            "water_depth": round(water * height, 2),
            "front_water_depth": round((water + lower) * height, 2),
        }
    return ground | {"base": {"shear_velocity": round(max(rock * velocity / 1.2, 500))} if rock else "rigid"}


def _embedded(point: _Point, kind: str) -> dict[str, Any]:
    height = point.ratio(2.5, 9) if kind == "cantilever" else point.ratio(4.5, 14)
    share = point.ratio(0.8, 1.9) if kind == "cantilever" else point.ratio(0.33, 0.95)
    ground = _ground(point, height, height * (1 + share) * 1.1)
    wet = ground.get("water_depth", math.inf) < 1.3 * height
    thrust = 0.3 * ground["layers"][0]["unit_weight"] * height**2 / 2
    system: dict[str, Any] = {"height": height, "embedment": round(height * share * (1.2 if wet else 1), 3)}
    slender = point.ratio(0.05, 0.26) if kind == "cantilever" else point.ratio(0.03, 0.13)
    system["wall_thickness"] = round(height * slender, 3)
    if point.between(0, 1) < 0.3:  # a steel section of the same stiffness
        system |= {
            "bending_stiffness": round(3e7 * system["wall_thickness"] ** 3 / 12),
            "wall_thickness": 0.0,
        }
    moment = thrust * height * (0.6 if kind == "cantilever" else 0.25)
    if hinge := point.sometimes(0.3, 1.6, 5):
        system["yield_moment"] = round(hinge * moment, 1)
    if kind == "propped":
        system |= {
            "width": round(height * point.ratio(1.5, 4), 2),
            "prop_depth": round(height * point.sometimes(0.6, 0.05, 0.3), 2),
        }
        system |= {
            "prop_stiffness": round(point.ratio(3e4, 5e5)),
            "yield_moment": system.get("yield_moment", 20 * moment),
        }
        return {"ground": ground, "system": {"model": "propped_excavation", **system}}
    system["backfill_slope"] = point.sometimes(0.08, 2, 12)
    if kind == "anchored":
        system |= {
            "anchor_depth": round(height * point.between(0.05, 0.3), 2),
            "anchor_stiffness": round(point.ratio(5e3, 1e5)),
        }
        if capacity := point.sometimes(0.7, 0.75, 2):
            system["anchor_capacity"] = round(capacity * thrust, 1)
        if distance := point.sometimes(0.6, 1.6, 3.5):
            system["anchor_distance"] = round(distance * height, 2)
    return {"ground": ground, "system": {"model": f"{kind}_wall", **system}}


def _standing(point: _Point, kind: str) -> dict[str, Any]:
    height = point.ratio(3, 12)
    ground = _ground(point, height, 1.3 * height)
    wet = ground.get("water_depth", math.inf) < height
    width = height * point.ratio(0.5, 1.0) * (1.2 if wet else 1)
    system: dict[str, Any] = {
        "height": height,
        "foundation_depth": round(height * point.between(0.05, 0.25), 2),
    }
    system["backfill_slope"] = point.sometimes(0.1, 2, 12)
    if base := point.sometimes(0.7, 24, 36):
        system["base_friction_angle"] = base
    if kind == "gravity":
        top, lean = width * point.between(0.25, 1), point.sometimes(0.4, 0.3, 1)
        system |= {
            "top_width": round(top, 2),
            "base_width": round(width, 2),
            "wall_unit_weight": point.between(20, 25),
        }
        system["back_inclination"] = round(math.degrees(math.atan(lean * (width - top) / height)), 2)
    else:
        stem, toe = height * point.between(0.08, 0.13), width * point.between(0.1, 0.33)
        system |= {"stem_thickness": round(stem, 2), "base_thickness": round(stem * point.between(1, 1.2), 2)}
        system |= {"toe_length": round(toe, 2), "heel_length": round(width - toe - stem, 2)}
        system["key_depth"] = round(height * point.sometimes(0.25, 0.08, 0.15), 2)
    return {"ground": ground, "system": {"model": f"{kind}_wall", **system}}


def _slope(point: _Point) -> dict[str, Any]:
    height, angle = point.ratio(4, 30), point.ratio(21, 65)
    cohesion = 18 * height * (max(angle - 27, 0) / 450 + 0.006) * point.ratio(0.55, 1.4)
    ground = _ground(point, height, 1.1 * height, cohesion)
    if "water_depth" in ground:
        ground["front_water_depth"] = max(ground["front_water_depth"], height)
        ground["water_depth"] = max(ground["water_depth"], round(0.45 * height, 2))
    return {"ground": ground, "system": {"model": "slope", "height": height, "slope_angle": angle}}


def _motions(random: np.random.Generator, held_out: bool, rigid: bool) -> Iterator[tuple[int, float]]:
    """An earthquake's chance goes as the root of its number of records. None is scaled by more than 4."""
    events = list(earthquakes(held_out).values())
    chances = np.sqrt([len(each) for each in events])
    for band in range(RECORDS_EACH):
        peak = (0.08 if rigid else 0.11) * 6.5 ** ((band + random.random()) / RECORDS_EACH)
        while True:
            place = int(random.choice(events[random.choice(len(events), p=chances / chances.sum())]))
            if 0.25 <= (scale := peak / np.abs(records()[place].acceleration).max()) <= 4:
                break
        yield place, float(scale * random.choice([-1, 1]))


@cache
def trials() -> list[Trial]:
    """In an order in which any first part is a smaller design of the same shape."""
    found = []
    for stream, (kind, count) in enumerate(COUNTS.items()):
        points = qmc.Sobol(_DIMENSIONS, seed=_SEED + stream).random_base2(math.ceil(math.log2(count)))
        for number, coordinates in enumerate(points[:count]):
            point, random = _Point(coordinates), np.random.default_rng([_SEED, stream, number])
            standing = kind in ("gravity", "inverted_t")
            tables = _slope(point) if kind == "slope" else (_standing if standing else _embedded)(point, kind)
            held_out = bool(random.random() < _HELD_OUT)
            motions = tuple(_motions(random, held_out, tables["ground"]["base"] == "rigid"))
            found.append(Trial(kind, number, held_out, tables, motions))
    return sorted(found, key=lambda trial: trial.number / COUNTS[trial.kind])

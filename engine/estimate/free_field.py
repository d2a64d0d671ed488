"""The ground behind the works as sixteen shear elements, with the dynamic analysis's soil and damping."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..dynamic.cells import SPRINGS, rayleigh_factors, small_strain_frequency
from ..dynamic.works import Site
from ..jit import kernel
from ..lanes import WIDTH, Singles, load, load_at, spread, store, store_at, within
from ..site.column import REFERENCE_STRESS
from ..site.iwan import few_springs
from ..site.layer import Layer
from ..units import GRAVITY, Floats

ELEMENTS = 2 * WIDTH
DEPTH, MASS, DRAG, VISCOSITY, WEIGHT, WHOLE, STIFFNESS = range(7)
LIMIT = STIFFNESS + SPRINGS
ROWS = LIMIT + SPRINGS
"""A column is (row, element), from the top down. DEPTH is an element's middle, WEIGHT the total stress there,
and MASS and DRAG are of the node on its top. WHOLE holds the column's own four numbers."""
TIME_STEP, PERIOD, DASHPOT, BASE_MASS = range(4)
_SLICES = (np.arange(8 * ELEMENTS) + 0.5) / (8 * ELEMENTS)
_BANDS = 8
"""In each factor of e. Stresses and strengths in one band share their springs."""
_RUN_OUT = 0.5
"""s"""


class Shaking(NamedTuple):
    coefficient: Floats
    """(depth, step): the mean acceleration of the ground above each depth, g."""
    racking: Floats
    """(depth, step): the outward movement of the surface relative to each depth, m."""
    time_step: float


def _banded(value: float) -> float:
    return math.exp(round(_BANDS * math.log(max(value, 1e-9))) / _BANDS)


@lru_cache(maxsize=8192)
def _springs(layer: Layer, depth: float, stress: float, strength: float) -> tuple[Floats, float]:
    curves = layer.curves_at(depth, lambda: stress)
    return few_springs(curves, strength, SPRINGS), float(curves.damping[0])


def column_of(site: Site) -> Singles:
    """A shear wave takes as long to cross each element, which gives the longest time step."""
    ground, soils = site.ground, site.soils
    depth, slice_ = ground.bottoms[-1] * _SLICES, ground.bottoms[-1] / len(_SLICES)
    layer, wet = np.searchsorted(ground.bottoms, depth), depth > ground.water_depth
    weight = np.where(wet, ground.saturated_unit_weight[layer], ground.unit_weight[layer])
    total = (np.cumsum(weight) - weight / 2) * slice_
    effective = np.maximum(total - ground.water_unit_weight * np.maximum(depth - ground.water_depth, 0), 0.1)
    phi = np.radians(ground.friction_angle)
    given = [
        (
            soil.at_rest_coefficient,
            soil.layer.mean_stress,
            soil.layer.shear_velocity,
            soil.layer.reference_modulus,
        )
        for soil in soils
    ]
    at_rest, mean, velocity, reference = np.array(given, float)[layer].T
    at_rest = np.where(np.isnan(at_rest), 1 - np.sin(phi)[layer], at_rest)
    mean = np.where(np.isnan(mean), effective * (1 + 2 * at_rest) / 3, mean)
    shear = np.where(
        np.isnan(velocity), reference * np.sqrt(mean / REFERENCE_STRESS), weight / GRAVITY * velocity**2
    )
    strength = (ground.cohesion * np.cos(phi))[layer] + np.sin(phi)[layer] * (effective + ground.surcharge)

    fine, travel = slice_ * np.arange(len(depth) + 1), np.r_[0, np.cumsum(np.sqrt(weight / shear))]
    edges = np.interp(np.linspace(0, travel[-1], ELEMENTS + 1), travel, fine)
    masses, gives = (
        np.diff(np.interp(edges, fine, np.r_[0, np.cumsum(each)])) * slice_
        for each in (weight / GRAVITY, 1 / shear)
    )
    middle = (edges[1:] + edges[:-1]) / 2
    inside = np.searchsorted(fine, middle) - 1
    column, damping, rayleigh = np.zeros((ROWS, ELEMENTS)), np.zeros(ELEMENTS), np.full((ELEMENTS, 2), np.nan)
    for element, at in enumerate(inside.tolist()):
        soil, shares, least = soils[layer[at]], np.ones((2, 1)), 0.0
        if soil.layer.curve is not None:
            kind = replace(soil.layer, thickness=1, unit_weight=20, shear_velocity=1, reference_modulus=None)
            shares, least = _springs(kind, *map(_banded, (depth[at], mean[at], strength[at] / shear[at])))
        column[STIFFNESS : STIFFNESS + shares.shape[1], element] = shares[0] / gives[element]
        column[LIMIT : LIMIT + shares.shape[1], element] = shares[1] * strength[at]
        damping[element] = least if soil.layer.damping is None else soil.layer.damping
        rayleigh[element] = soil.rayleigh or math.nan
    frequency = small_strain_frequency(masses[::-1], gives[::-1])
    alpha, beta = np.where(np.isnan(rayleigh), rayleigh_factors(frequency, damping), rayleigh).T
    step = 0.95 * float((np.sqrt(beta**2 + masses * gives) - beta).min())
    column[DEPTH], column[VISCOSITY] = middle, beta / step
    column[MASS], column[DRAG] = (
        np.convolve(each, [0.5, 0.5])[:-1] for each in (masses, alpha * masses / step)
    )
    column[MASS, 0] += ground.surcharge / GRAVITY
    column[WEIGHT] = GRAVITY * np.cumsum(column[MASS])
    dashpot = site.base.unit_weight / GRAVITY * site.base.shear_velocity if site.base else 0.0
    column[WHOLE, :4] = step, 2 * math.pi / frequency, dashpot, masses[-1] / 2
    return column.astype(np.float32)


def shaken(column: Singles, acceleration: Floats, time_step: float, depths: Floats) -> Shaking:
    """Under a motion of its base, g. With the opposite polarity every result changes its sign."""
    step = float(column[WHOLE, TIME_STEP])
    count = math.ceil(((len(acceleration) - 1) * time_step + _RUN_OUT) / step)
    places = np.interp(depths, column[DEPTH], np.arange(ELEMENTS)).clip(max=ELEMENTS - 1.001)
    found, work = np.empty((2, len(places), count)), np.zeros((SPRINGS + 4, 2, WIDTH), np.float32)
    packets = np.ascontiguousarray(column).reshape(ROWS, 2, WIDTH)
    _march(packets, np.ascontiguousarray(acceleration), step / time_step, places, work, found)
    return Shaking(found[0], np.cumsum(found[1], axis=1), step)


@kernel(fastmath={"contract"})
def _march(
    column: Singles, ground: Floats, pace: float, places: Floats, work: Singles, found: Floats
) -> None:
    """Central differences on the nodes' steps, outward positive. `pace` is dt over the record's step."""
    flat, springs = column.reshape(ROWS, ELEMENTS), work[:SPRINGS]
    moves, stress = work[SPRINGS : SPRINGS + 2].reshape(-1), work[SPRINGS + 2 :].reshape(-1)
    dt, dashpot, base_mass = flat[WHOLE, TIME_STEP], flat[WHOLE, DASHPOT], flat[WHOLE, BASE_MASS]
    half, used = dashpot * dt / (2 * base_mass), 0
    for spring in range(SPRINGS):
        used += flat[STIFFNESS + spring].max() > 0
    integral = before = 0.0
    sample = 0
    for now in range(found.shape[2]):
        # The mean over the step of a record that is linear between its samples.
        end = min((now + 0.5) * pace, ground.size - 1.0)
        while sample + 1 < end:
            integral, sample = integral + 0.5 * (ground[sample] + ground[sample + 1]), sample + 1
        part, rise = end - sample, ground[min(sample + 1, ground.size - 1)] - ground[sample]
        reached = integral + part * (ground[sample] + 0.5 * part * rise)
        shaking, before = GRAVITY * (reached - before) / pace, reached
        for packet in range(2):
            slip = load_at(moves, packet * WIDTH) - load_at(moves, packet * WIDTH + 1)
            carried = gained = spread(0.0)
            for spring in range(used):
                was, limit = load(springs, (spring, packet)), load(column, (LIMIT + spring, packet))
                own = within(was + load(column, (STIFFNESS + spring, packet)) * slip, -limit, limit)
                store(springs, (spring, packet), own)
                carried, gained = carried + own, gained + (own - was)
            store_at(stress, packet * WIDTH + 1, carried + load(column, (VISCOSITY, packet)) * gained)
        for packet in range(2):
            move = load_at(moves, packet * WIDTH)
            net = load_at(stress, packet * WIDTH) - load_at(stress, packet * WIDTH + 1)
            net = (net - load(column, (DRAG, packet)) * move) / load(column, (MASS, packet))
            store_at(moves, packet * WIDTH, move + dt * dt * (net + shaking))
        if dashpot:
            pushed = dt * dt * (stress[ELEMENTS] / base_mass + shaking)
            moves[ELEMENTS] = ((1 - half) * moves[ELEMENTS] + pushed) / (1 + half)
        for number in range(places.size):
            upper = int(places[number])
            above, below = (
                stress[upper + 1] / flat[WEIGHT, upper],
                stress[upper + 2] / flat[WEIGHT, upper + 1],
            )
            found[0, number, now] = above + (places[number] - upper) * (below - above)
            # An element's middle is halfway between its nodes.
            node = int(places[number] + 0.5)
            share = places[number] + 0.5 - node
            found[1, number, now] = moves[0] - moves[node] - share * (moves[node + 1] - moves[node])

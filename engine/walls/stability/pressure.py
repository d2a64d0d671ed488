"""The effective earth pressure on a face, as that of a Coulomb wedge from each depth.

A wedge's top is s times as long as its face. With sigma the vertical effective stress and tau the inertia of
the soil above, the wedge adds this thrust for each metre of depth:

    p(s) = (G s (tau x(s) - sigma y(s)) - c L(s)^2 cos(phi) / cos(beta) + adhesion's part) / q(s)

L is the slip plane's length, G = cos(beta - epsilon) / cos^2(beta), and x, y and q are L times
cos(phi - alpha), sin(phi - alpha) and cos(delta + beta + phi - alpha). So p is a quadratic over a line, and
its extreme has a closed form. In one dry sand that is Mononobe and Okabe's pressure. In front of the wall,
phi, delta, c and tau change sign. Vectors are as in `wedges`: the real axis points into the soil.
"""

import math
from typing import NamedTuple

import numpy as np

from ...jit import larger, part, small_part
from .bands import Record, Records, stresses

_NODES = 4
"""Gauss's points in a band."""
_ROOTS, _SHARES = np.polynomial.legendre.leggauss(_NODES)
_PLACES, _WEIGHTS = (_ROOTS + 1) / 2, _SHARES / 2
_TINY = 1e-12


class Load(NamedTuple):
    """On the wall, kN/m and kN m/m."""

    outward: float
    downward: float
    moment: float
    """About the toe, positive where it holds the wall up."""


FACE = np.dtype(
    [
        ("first", "i8"),
        ("last", "i8"),  # The bands from the first up to this one press on it.
        ("sense", "f8"),  # 1 behind the wall, where the soil is active; -1 in front, where it is passive.
        ("normal", "c16"),
        ("surface", "c16"),
        ("lean", "f8"),  # tan(beta)
        ("foot", "f8"),  # Its x at the level of the base.
        ("base_depth", "f8"),
        ("in_soil", "i8"),  # It passes through a heel's end, where the thrust has Rankine's obliquity.
        *((name, "f8", (_NODES,)) for name in ("across", "along", "s", "q")),  # Room for a band's wedges.
    ]
)


@small_part
def at(outward: float, downward: float, x: float, y: float) -> Load:
    return Load(outward, downward, downward * x - outward * y)


@small_part
def plus(load: Load, other: Load, times: float) -> Load:
    return Load(load[0] + times * other[0], load[1] + times * other[1], load[2] + times * other[2])


@small_part
def on_face(face: Record, force: complex, y: float) -> Load:
    """A force at a height on the face. Its real part pushes the face, and its imaginary part is downward."""
    x = face.foot - face.sense * y * face.lean
    return at(face.sense * force.real, force.imag, x, y)


@small_part
def _signed(angle: complex, sense: float) -> complex:
    return complex(angle.real, sense * angle.imag)


@small_part
def _direction(x: float, y: float) -> complex:
    scale = 1 / math.sqrt(x * x + y * y)
    return complex(scale * x, scale * y)


@small_part
def _obliquity(friction: complex, surface: complex, sigma: float, tau: float) -> complex:
    """Of the stress on a vertical plane in Rankine's active state, under gravity tilted by theta.

    tan(delta) = sin(phi) sin(A) / (1 - sin(phi) cos(A)), with A = D + theta - epsilon and
    sin(D) = sin(epsilon + theta) / sin(phi).
    """
    tilt = _direction(sigma + _TINY, tau)
    sine = -larger(-larger((tilt * surface).imag, -friction.imag), -friction.imag)
    turn = complex(math.sqrt(friction.imag * friction.imag - sine * sine), sine) * tilt * surface.conjugate()
    return _direction(1 - turn.real, turn.imag)


@part
def wedge_terms(bands: Records, face: Record) -> None:
    """p q = n0 + n1 s + n2 s^2, where n1 and n2 are linear in sigma and tau. Each band keeps those terms."""
    sense, secant, opening = face.sense, 1 / face.normal.real, face.normal * face.surface.conjugate()
    area = opening.real * secant**2
    for place in range(face.first, face.last):
        band = bands[place]
        friction = _signed(band.friction, sense)
        steep, flat = friction * face.normal.conjugate(), friction * face.surface.conjugate()
        cohesion, adhesion = sense * secant * band.cohesion * friction.real, sense * secant * band.adhesion
        band.closing = flat * face.normal
        band.n0, band.n2 = -cohesion - adhesion * friction.real, -cohesion
        band.n1 = 2 * cohesion * opening.imag + adhesion * band.closing.imag
        band.n1_sigma, band.n1_tau = area * steep.real, sense * area * steep.imag
        band.n2_sigma, band.n2_tau = -area * flat.imag, sense * area * flat.real


@small_part
def _terms(band: Record, below: float, k: float, gravity: float) -> tuple[float, float, float, float]:
    """n1, n2, sigma and tau, this far below the top of a band."""
    sigma, tau = stresses(band, below)
    sigma, tau = gravity * sigma, k * tau
    n1 = band.n1 + band.n1_sigma * sigma + band.n1_tau * tau
    return n1, band.n2 + band.n2_sigma * sigma + band.n2_tau * tau, sigma, tau


@small_part
def _crack(band: Record, k: float, gravity: float) -> float:
    """How far down a band no active wedge pushes: while n1^2 < 4 n0 n2, a quadratic in depth."""
    n0, thickness = band.n0, band.bottom - band.top
    n1, n2, _, _ = _terms(band, 0.0, k, gravity)
    if n0 >= 0 or (n1 > 0 and n1 * n1 >= 4 * n0 * n2):
        return 0.0
    m1, m2, _, _ = _terms(band, thickness, k, gravity)
    a, b, c = (m1 - n1) * (m1 - n1), n1 * (m1 - n1) - 2 * n0 * (m2 - n2), n1 * n1 - 4 * n0 * n2
    root = math.sqrt(larger(b * b - a * c, 0.0))
    return thickness * min(larger(-c / (b + root) if b > 0 else (root - b) / a, 0.0), 1.0)


@small_part
def _wedges(band: Record, face: Record, in_soil: bool, start: float, k: float, gravity: float) -> None:
    """The largest p behind or the least in front, where N - p q has a double root: a node to a vector lane.

    Where the soil could not hold its surface, that reserve of strength is taken as zero, and in front
    the inertia beyond it is shed. The loop reads no record, or it would not vectorise.
    """
    sense, surface, friction, closing, n0 = face.sense, face.surface, band.friction, band.closing, band.n0
    top, bottom = _terms(band, start, k, gravity), _terms(band, band.bottom - band.top, k, gravity)
    contact, shed = _signed(band.contact, sense), band.n1_tau / band.n2_tau if sense < 0 else 0.0
    for node in range(_NODES):
        down, up = _PLACES[node], 1 - _PLACES[node]
        if in_soil:
            contact = _obliquity(
                friction, surface, up * top[2] + down * bottom[2], up * top[3] + down * bottom[3]
            )
        reserve = up * top[1] + down * bottom[1]
        n2 = -sense * larger(-sense * reserve, _TINY)
        n1 = up * top[0] + down * bottom[0] + shed * (n2 - reserve)
        q0, q1 = (_signed(friction, sense) * contact).imag, (closing * contact).real
        root = math.sqrt(larger(4 * n2 * (n2 * q0 * q0 - n1 * q0 * q1 + n0 * q1 * q1), 0.0))
        both, gap = n1 * q1 - 2 * n2 * q0 + root, n1 * n1 - 4 * n0 * n2
        above = (larger(gap, 0.0) if n1 > 0 else 0.0) if sense > 0 else abs(both)
        pressure = above / larger(both if sense > 0 else q1 * abs(q1), _TINY)
        face.across[node], face.along[node] = pressure * contact.real, pressure * contact.imag
        s = (pressure * q1 - n1) * (0.5 / n2)
        face.s[node], face.q[node] = s, q0 + q1 * s


@small_part
def _press(band: Record, face: Record, k: float, gravity: float) -> float:
    """Leave a band's wedges in the face. Their nodes lie along the length returned, under any crack."""
    start = _crack(band, k, gravity)
    if face.in_soil:
        _wedges(band, face, True, start, k, gravity)
    else:
        _wedges(band, face, False, start, k, gravity)
    return band.bottom - band.top - start


@part
def thrust(bands: Records, face: Record, k: float, gravity: float) -> Load:
    """At a seismic coefficient, with weights multiplied by `gravity`. Cracked soil pushes nothing."""
    normal = shear = normal_moment = shear_moment = 0.0
    for place in range(face.first, face.last):
        band = bands[place]
        length, foot = _press(band, face, k, gravity), face.base_depth - band.bottom
        along = face.sense * band.adhesion / face.normal.real
        across, across_moment, along_moment = 0.0, 0.0, along / 2
        for node in range(_NODES):
            share, lever = _WEIGHTS[node], _WEIGHTS[node] * (1 - _PLACES[node])
            across, across_moment = (
                across + share * face.across[node],
                across_moment + lever * face.across[node],
            )
            along, along_moment = along + share * face.along[node], along_moment + lever * face.along[node]
        normal, shear = normal + length * across, shear + length * along
        normal_moment += length * (foot * across + length * across_moment)
        shear_moment += length * (foot * along + length * along_moment)
    force, moment = face.normal * complex(normal, shear), face.normal * complex(normal_moment, shear_moment)
    turning = face.foot * force.imag - face.sense * (face.lean * moment.imag + moment.real)
    return Load(face.sense * force.real, force.imag, turning)


@part
def following(
    bands: Records, face: Record, k: float, vertical_ratio: float, rise: float
) -> tuple[complex, complex, complex]:
    """How the thrust changes once the wedges move with the wall, each keeping its angle (Conti et al., 2013).

    The first force is what it gains for each g of the ground's acceleration, and the second what it loses for
    each g of the wall's, relative to the ground, as the wall moves out by 1 and up by `rise`. The last vector
    is the chord of the slip surface.
    """
    driven = moving = chord = 0j
    gravity, crest, wall = 1 - vertical_ratio * k, 1j * face.normal, complex(-face.sense, rise)
    area = (face.normal * face.surface.conjugate()).real / face.normal.real**2
    for place in range(face.first, face.last):
        band = bands[place]
        loaded, jump = _press(band, face, k, gravity), crest * _signed(band.contact_dilation, face.sense)
        for node in range(_NODES):
            s, q, force = face.s[node], face.q[node], complex(face.across[node], face.along[node])
            if force.real > 0 and s > 0 and q > 0:
                sigma, shaken = stresses(band, band.bottom - band.top - loaded * (1 - _PLACES[node]))
                length, plane = loaded * _WEIGHTS[node], crest + s * face.surface
                slip = _signed(band.friction, face.sense) * plane.conjugate()  # x + i y
                path = plane * _signed(band.dilation, -face.sense)
                speed = (wall.conjugate() * jump).imag / (path.conjugate() * jump).imag
                share = face.normal * _direction(force.real, force.imag) * (length * area * s / q)
                driven += share * (face.sense * shaken * slip.real + vertical_ratio * sigma * slip.imag)
                moving -= share * (shaken * speed * (path * slip).real)
                chord += length * plane
    return driven, moving, chord


@part
def ground_limit(bands: Records, face: Record, vertical_ratio: float) -> float:
    """The coefficient at which the ground behind slides by itself, where n2 = 0.

    The top band slides parallel to its surface. The others are level, and slide on a level plane.
    """
    least = math.inf
    for place in range(face.first, face.last):
        band = bands[place]
        surface = face.surface if place == face.first or face.surface.imag < 0 else 1 + 0j
        flat = band.friction * surface.conjugate()
        cohesion = band.cohesion * band.friction.real * face.normal.real
        cohesion /= (face.normal * surface.conjugate()).real
        for below in (0.0, band.bottom - band.top):
            sigma, shaken = stresses(band, below)
            driven = shaken * flat.real + vertical_ratio * sigma * flat.imag
            if driven > 0:
                least = min(least, (sigma * flat.imag + cohesion) / driven)
    return least

"""One case's cross-section, cut into cells in which every load is a polynomial.

Vertical edges stand at each vertex of a line and at each crossing of two. Between two edges, in a strip, the
lines are straight and in order, and bound bands of one material each.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import allocating, part
from ..lanes import NONE, Singles
from ..units import Floats

GAP = 1e-4
"""Of the section's size: how near a search comes to a corner."""

# A case's soils, and its other numbers.
DRY, WET, STRENGTH, TANGENT, RATIO = range(5)
(
    SIZE, REACH, CREST, SURCHARGE, LOADED_FROM, LOADED_TO, WATER_WEIGHT, BODY_WEIGHT,
    CRACK, CRACK_WATER, LEAST_DEPTH, VERTICAL_RATIO, PULL, PULL_X, PULL_Y,
) = range(15)  # fmt: skip
# A row of reinforcement. In a section, FLOORS + j holds the x at which it leaves layer j's floor behind.
HEAD_X, HEAD_Y, INCLINATION, LENGTH, TENSILE, PULLOUT, BONDED, HEAD, TIP_X, TIP_Y, FLOORS = range(11)
# A cell. A name with a step is a polynomial in the distance from the strip's left edge: the height of the
# cell's top, the shaking weight above that, its moment about that, and the pore pressure there.
TOP, MASS, MOMENT, PRESSURE, POND = 0, 2, 4, 7, 9
UNIT_WEIGHT, PRESSURE_RATE, COHESION, FRICTION, LAYER, PORE_RATIO, SEEPAGE, SUBMERGED = range(11, 19)


class Case(NamedTuple):
    """What describes one section. Lines are points, level beyond their ends."""

    surface: Floats
    bottoms: Floats
    water: Floats
    pond: Floats
    body: Floats
    under: Floats
    """Points of a wall, which every slip surface passes under."""
    rows: Floats
    soils: Floats
    numbers: Floats


class Section(NamedTuple):
    numbers: Floats
    edges: Singles
    cells: Singles
    """(strip, band, property). After a strip's last band comes one whose top is the firm base."""
    floors: NDArray[np.int64]
    """(strip, layer): the first band below that layer."""
    lines: Singles
    """(line, piece, [left, right, height at left, slope]): the layers' bottoms, the surface and the water."""
    path: Singles
    """(vertex, [distance along it, x, y]): the surface."""
    under: Singles
    """The wall's points, and the hollows of the surface."""
    faces: Singles
    """(face, [x, height on its left, height on its right, pond level]): vertical faces in free water."""
    rows: Singles
    grids: Singles
    """(layer, [cohesion, friction], ...): where a random field lies in `fields`."""
    fields: Singles


@part
def line_at(points: Floats, x: float) -> tuple[float, float]:
    """The height and the slope of a line, just right of x."""
    if x < points[0, 0]:
        return points[0, 1], 0.0
    for i in range(1, len(points)):
        if x < points[i, 0]:
            slope = (points[i, 1] - points[i - 1, 1]) / (points[i, 0] - points[i - 1, 0])
            return points[i - 1, 1] + slope * (x - points[i - 1, 0]), slope
    return points[-1, 1], 0.0


@part
def insert(values: Floats, count: int, value: float, tolerance: float) -> int:
    """Add to ascending values one that lies between the first and the last, unless it is among them."""
    if not values[0] < value < values[count - 1]:
        return count
    place = 1
    while values[place] < value:
        place += 1
    if min(values[place] - value, value - values[place - 1]) <= tolerance:
        return count
    for i in range(count, place, -1):
        values[i] = values[i - 1]
    values[place] = value
    return count + 1


@part
def _lines_at(case: Case, x: float, found: Floats) -> int:
    """Height and slope of the layers' bottoms, the surface, the water, the pond and the body's sides."""
    count = len(case.bottoms)
    for j in range(count):
        found[j, 0], found[j, 1] = line_at(case.bottoms[j], x)
    for line in (case.surface, case.water, case.pond):
        found[count, 0], found[count, 1] = line_at(line, x)
        count += 1
    body = case.body
    for i in range(len(body)):
        if (body[i - 1, 0] < x) != (body[i, 0] < x):
            slope = (body[i, 1] - body[i - 1, 1]) / (body[i, 0] - body[i - 1, 0])
            found[count, 0], found[count, 1] = body[i, 1] + slope * (x - body[i, 0]), slope
            count += 1
    return count


@allocating
def _edges(case: Case, found: Floats) -> Floats:
    numbers, layers, tolerance = case.numbers, len(case.bottoms), 1e-6 * case.numbers[SIZE]
    corners = np.empty(
        4 + len(case.surface) + case.bottoms.size + len(case.water) + len(case.pond) + len(case.body)
    )
    corners[0], corners[1] = case.surface[0, 0] - numbers[REACH], case.surface[-1, 0] + numbers[REACH]
    count = 2
    for line in (case.surface, case.water, case.pond, case.body):
        for i in range(len(line)):
            count = insert(corners, count, line[i, 0], tolerance)
    for j in range(layers):
        for i in range(case.bottoms.shape[1]):
            count = insert(corners, count, case.bottoms[j, i, 0], tolerance)
    if numbers[SURCHARGE] > 0:
        count = insert(corners, count, numbers[LOADED_FROM], tolerance)
        count = insert(corners, count, numbers[LOADED_TO], tolerance)
    edges, total = np.empty(count * (1 + len(found) * (3 + len(case.body)))), count
    for i in range(count):
        edges[i] = corners[i]
    for i in range(count - 1):
        middle, half = (corners[i] + corners[i + 1]) / 2, (corners[i + 1] - corners[i]) / 2
        for one in range(layers, _lines_at(case, middle, found)):
            for other in range(one):
                shift = (found[other, 0] - found[one, 0]) / (found[one, 1] - found[other, 1])
                y = found[one, 0] + found[one, 1] * shift
                if abs(shift) < half and y <= found[layers, 0] + found[layers, 1] * shift + tolerance:
                    total = insert(edges, total, middle + shift, tolerance)
    return edges[:total]


@part
def _fill(case: Case, found: Floats, left: float, half: float, cells: Singles, floors: Floats) -> None:
    """A strip's cells, from the surface down. Heights are compared at its middle."""
    numbers, layers, tolerance = case.numbers, len(case.bottoms), 1e-7 * case.numbers[SIZE]
    count, water_weight = _lines_at(case, left + half, found), numbers[WATER_WEIGHT]
    top, slope = found[layers, 0], found[layers, 1]
    # Water stands above the ground only as a pond.
    above = layers + 2 if found[layers + 2, 0] > top else layers
    table = layers + 1 if found[layers + 1, 0] < found[above, 0] else above
    water, water_slope = found[table, 0], found[table, 1]
    pond_rate = water_weight * (found[above, 1] - slope)
    pond = water_weight * (found[above, 0] - top) - pond_rate * half
    mass = numbers[SURCHARGE] if numbers[LOADED_FROM] < left + half < numbers[LOADED_TO] else 0.0
    mass_rate, moment, moment_rate, moment_curve, band = 0.0, 0.0, 0.0, 0.0, 0
    for j in range(layers):
        floors[j] = 0
    while True:
        cell = cells[band]
        cell[TOP], cell[TOP + 1] = top - slope * half, slope
        if top <= found[layers - 1, 0] + tolerance:
            cell[LAYER] = layers
            return
        below = layers - 1
        for other in range(count):
            if found[below, 0] < found[other, 0] < top - tolerance and other != layers + 2:
                below = other
        middle, layer, in_body = (top + found[below, 0]) / 2, 0, False
        while found[layer, 0] > middle:
            layer += 1
        for side in range(layers + 3, count):
            in_body ^= found[side, 0] > middle
        soil, wet = case.soils[layer], middle < water
        weight = numbers[BODY_WEIGHT] if in_body else soil[WET] if wet else soil[DRY]
        ratio, head_rate = soil[RATIO], water_slope - slope
        share = (1 - ratio) * water_weight * wet
        cell[MASS], cell[MASS + 1], cell[POND], cell[POND + 1] = mass, mass_rate, pond, pond_rate
        cell[MOMENT], cell[MOMENT + 1], cell[MOMENT + 2] = moment, moment_rate, moment_curve
        cell[PRESSURE] = share * (water - top - head_rate * half) + ratio * (mass + pond)
        cell[PRESSURE + 1] = share * head_rate + ratio * (mass_rate + pond_rate)
        cell[UNIT_WEIGHT], cell[PRESSURE_RATE] = weight, share + ratio * weight
        cell[COHESION], cell[FRICTION], cell[LAYER] = soil[STRENGTH], soil[TANGENT], layer
        cell[PORE_RATIO], cell[SUBMERGED] = ratio, water_weight * wet
        cell[SEEPAGE] = water_weight * wet * water_slope
        rate = slope - found[below, 1]
        thickness = top - found[below, 0] - rate * half
        moment += (mass + weight * thickness / 2) * thickness
        moment_rate += mass * rate + (mass_rate + weight * rate) * thickness
        moment_curve += (mass_rate + weight * rate / 2) * rate
        mass, mass_rate = mass + weight * thickness, mass_rate + weight * rate
        top, slope, band = found[below, 0], found[below, 1], band + 1
        for j in range(layer, layers):
            floors[j] = band


@part
def _straighten(points: Floats, left: float, right: float, pieces: Singles) -> None:
    """A line as its straight pieces. The last one ends at NONE."""
    count, x = 0, left
    for i in range(len(points) + 1):
        end = min(points[i, 0], right) if i < len(points) else right
        if end > x:
            y, slope = line_at(points, x)
            if count == 0 or slope != 0 or pieces[count - 1, 3] != 0 or pieces[count - 1, 2] != np.float32(y):
                pieces[count, 0], pieces[count, 2], pieces[count, 3] = x, y, slope
                count += 1
            pieces[count - 1, 1] = x = end
    pieces[count - 1, 1] = NONE


@part
def _leaves(row: Floats, bottom: Singles) -> float:
    """The x at which a row of reinforcement first lies below a line."""
    drop = math.tan(row[INCLINATION])
    for piece in bottom:
        x = max(piece[0], row[HEAD_X])
        if x < piece[1]:
            above = row[HEAD_Y] - drop * (x - row[HEAD_X]) - piece[2] - piece[3] * (x - piece[0])
            if above < 0:
                return x
            if above < (drop + piece[3]) * (piece[1] - x):
                return x + above / (drop + piece[3])
        if piece[1] > NONE / 2:
            break
    return NONE


@allocating
def cut(case: Case, grids: Singles, fields: Singles) -> Section:
    surface, layers = case.surface, len(case.bottoms)
    found = np.empty((layers + 3 + len(case.body), 2))
    edges = _edges(case, found)
    strips, left, right = len(edges) - 1, edges[0], edges[-1]
    cells, floors = (
        np.empty((strips, len(found), SUBMERGED + 1), np.float32),
        np.empty((strips, layers), np.int64),
    )
    singles = np.empty(strips + 1, np.float32)
    for i in range(strips):
        _fill(case, found, edges[i], (edges[i + 1] - edges[i]) / 2, cells[i], floors[i])
        singles[i], singles[i + 1] = edges[i], edges[i + 1]
    lines = np.empty(
        (layers + 2, max(len(surface), len(case.water), case.bottoms.shape[1]) + 1, 4), np.float32
    )
    for j in range(layers + 2):
        line = case.bottoms[j] if j < layers else surface if j == layers else case.water
        _straighten(line, left, right, lines[j])

    path, faces = np.empty((len(surface) + 2, 3), np.float32), np.empty((len(surface), 4), np.float32)
    under = np.empty((len(case.under) + len(surface), 2), np.float32)
    for i in range(len(case.under)):
        under[i, 0], under[i, 1] = case.under[i, 0], case.under[i, 1]
    x, y, along, heading, vertices, hollows, wet_faces = left, surface[0, 1], 0.0, 0.0, 1, len(case.under), 0
    path[0, 0], path[0, 1], path[0, 2] = along, x, y
    for i in range(len(surface) + 1):
        next_x, next_y = (surface[i, 0], surface[i, 1]) if i < len(surface) else (right, y)
        length = math.hypot(next_x - x, next_y - y)
        if length > 1e-6 * case.numbers[SIZE]:
            if (next_y - y) / length > heading + 1e-9 and vertices > 1:
                under[hollows, 0], under[hollows, 1], hollows = x, y, hollows + 1
            level = line_at(case.pond, x - math.copysign(1e-6 * case.numbers[SIZE], next_y - y))[0]
            if next_x - x <= 1e-6 * case.numbers[SIZE] and level > min(y, next_y):
                faces[wet_faces, 0], faces[wet_faces, 1], faces[wet_faces, 2] = x, y, next_y
                faces[wet_faces, 3], wet_faces = level, wet_faces + 1
            x, y, along, heading = next_x, next_y, along + length, (next_y - y) / length
            path[vertices, 0], path[vertices, 1], path[vertices, 2], vertices = along, x, y, vertices + 1

    rows = np.empty((len(case.rows), FLOORS + layers), np.float32)
    for i, row in enumerate(case.rows):
        for j in range(TIP_X):
            rows[i, j] = min(row[j], 1e12)
        beyond = row[LENGTH] + 10 * GAP * case.numbers[SIZE]
        rows[i, TIP_X] = row[HEAD_X] + beyond * math.cos(row[INCLINATION])
        rows[i, TIP_Y] = row[HEAD_Y] - beyond * math.sin(row[INCLINATION])
        for j in range(layers):
            rows[i, FLOORS + j] = _leaves(row, lines[j])
    return Section(
        case.numbers, singles, cells, floors, lines, path[:vertices], under[:hollows], faces[:wet_faces],
        rows, grids, fields,
    )  # fmt: skip

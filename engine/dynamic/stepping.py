"""The kernel: time steps of the soil, the structures, and all that joins or bounds them.

One flat array holds every degree of freedom: the nodes' x, their y, then the structures'.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel
from ..lanes import WIDTH, Singles
from ..units import Floats
from .soil import VISCOUS, Packets, sweep

Places = NDArray[np.uint32]

STIFF, LEAST, MOST, SLACK, FORCE, PEAK = range(LINK_FIELDS := 6)
"""A link's force yields at LEAST and MOST. Below SLACK it goes slack, and remembers by how much."""
PENALTY, GRIP, ADHESION, CLOSURE, RUBBING, PRESSING = range(CONTACT_FIELDS := 6)
"""CLOSURE is the normal force, or the gap times the penalty if negative. GRIP is tan(delta)."""
CONTACT_VISCOSITY = 0.25
"""Time steps. It stops an interface from rattling."""
ABSORBED, SUPPLIED, MOMENTUM = range(ENERGIES := 3)
"""Work taken by the materials and given by the boundaries; the last step's momentum times dt."""


class Joints(NamedTuple):
    """Springs on sums of degrees of freedom. Joint n has the terms from `starts[n]` to the next start."""

    starts: Places
    freedoms: Places
    weights: Floats
    """(term, 2). A link's stretch, and where its force acts. A contact's closure, and its slip."""
    values: Floats
    """(joint, field)"""


class Structures(NamedTuple):
    mobility: Floats
    """dt^2 over the mass matrix."""
    shaken: Floats
    """The mass that the ground's acceleration acts on."""
    drag: Floats


class Ties(NamedTuple):
    """Groups of degrees of freedom that move as one."""

    pairs: Places
    """(pair, 2): the commonest groups, whose masses are equal."""
    starts: Places
    freedoms: Places
    shares: Floats
    """Of the group's mass."""
    rules: Floats
    """(group, 4): the weights of the new and the old step, the mass over dt^2, and the old step."""


class Sides(NamedTuple):
    """The nodes at the mesh's ends, which springs, dashpots and the free field's stresses hold."""

    cells: Places
    """(cell, 3): a free-field element's place among the stresses, and the two side nodes that it loads."""
    faces: Floats
    """The force on each of those nodes for a unit stress."""
    nodes: Places
    """(node, xy, 2): each degree of freedom, and the free field's beside it."""
    values: Floats
    """(node, xy, 6): the mobility, half the dashpot times that, two old steps, the traction, the spring."""


class Machine(NamedTuple):
    """All that the kernel reads and writes."""

    packets: Packets
    links: Joints
    contacts: Joints
    structures: Structures
    ties: Ties
    sides: Sides
    step: Singles
    moved: Singles
    load: Singles
    force: Singles
    """The load, and on the degrees of freedom that are `touched`, the joints' forces too."""
    touched: Places
    energy: Floats


@kernel(forceinline=True)
def _links(links: Joints, step: Singles, force: Singles) -> float:
    work, values, weights, freedoms = 0.0, links.values, links.weights, links.freedoms
    for link in range(values.shape[0]):
        stretch = yielded = 0.0
        for term in range(links.starts[link], links.starts[link + 1]):
            stretch += weights[term, 0] * step[freedoms[term]]
            yielded += weights[term, 1] * step[freedoms[term]]
        was = values[link, FORCE]
        now = min(max(was + values[link, STIFF] * stretch, values[link, LEAST]), values[link, MOST])
        values[link, FORCE], now = now, max(now, values[link, SLACK])
        values[link, PEAK] = max(values[link, PEAK], abs(now))
        work += 0.5 * (max(was, values[link, SLACK]) + now) * yielded
        for term in range(links.starts[link], links.starts[link + 1]):
            force[freedoms[term]] -= weights[term, 1] * now
    return work


@kernel(forceinline=True)
def _contacts(contacts: Joints, step: Singles, force: Singles) -> float:
    """Penalty springs that open, and slide by Coulomb's law."""
    work, values, weights, freedoms = 0.0, contacts.values, contacts.weights, contacts.freedoms
    for contact in range(values.shape[0]):
        closing = slip = 0.0
        for term in range(contacts.starts[contact], contacts.starts[contact + 1]):
            closing += weights[term, 0] * step[freedoms[term]]
            slip += weights[term, 1] * step[freedoms[term]]
        penalty = values[contact, PENALTY]
        closure = values[contact, CLOSURE] + penalty * closing
        pressing = max(closure + CONTACT_VISCOSITY * penalty * closing, 0.0)
        limit = values[contact, GRIP] * pressing + (values[contact, ADHESION] if closure > 0 else 0.0)
        rubbing = min(max(values[contact, RUBBING] + penalty * slip, -limit), limit)
        work += 0.5 * ((values[contact, PRESSING] + pressing) * closing)
        work += 0.5 * ((values[contact, RUBBING] + rubbing) * slip)
        values[contact, CLOSURE], values[contact, RUBBING] = closure, rubbing
        values[contact, PRESSING] = pressing
        for term in range(contacts.starts[contact], contacts.starts[contact + 1]):
            force[freedoms[term]] -= weights[term, 0] * pressing + weights[term, 1] * rubbing
    return work


@kernel(forceinline=True)
def _structures(
    structures: Structures, step: Singles, moved: Singles, force: Singles, shaking: float, gain: Floats
) -> tuple[float, float]:
    count, work, momentum = structures.shaken.size, 0.0, 0.0
    first = step.size - count
    for row in range(count):
        gain[row] = 0.0
    for row in range(count):
        own = np.uint64(first + row)
        moved[own] += step[own]
        drag = structures.drag[row] * step[own]
        work += drag * step[own]
        net = force[own] - drag - structures.shaken[row] * shaking
        for column in range(count):
            gain[column] += structures.mobility[row, column] * net
    for row in range(count):
        own = np.uint64(first + row)
        step[own] += gain[row]
        momentum += structures.shaken[row] * step[own]
    return work, momentum


@kernel(forceinline=True)
def _tie(ties: Ties, step: Singles, horizontal: int) -> tuple[float, float]:
    """Gives the work that the ties' supports did, and the horizontal momentum over dt^2 that they added."""
    for pair in range(ties.pairs.shape[0]):
        one, other = ties.pairs[pair, 0], ties.pairs[pair, 1]
        step[one] = step[other] = np.float32(0.5) * (step[one] + step[other])
    work, momentum, rules = 0.0, 0.0, ties.rules
    for group in range(rules.shape[0]):
        mean = 0.0
        for term in range(ties.starts[group], ties.starts[group + 1]):
            mean += ties.shares[term] * step[ties.freedoms[term]]
        now = rules[group, 0] * mean + rules[group, 1] * rules[group, 3]
        reaction = rules[group, 2] * (now - mean)
        work += 0.5 * reaction * (now + rules[group, 3])
        momentum += reaction if ties.freedoms[ties.starts[group]] < horizontal else 0.0
        rules[group, 3] = now
        for term in range(ties.starts[group], ties.starts[group + 1]):
            step[ties.freedoms[term]] = now
    return work, momentum


@kernel(forceinline=True)
def _bound(sides: Sides, stresses: Singles, step: Singles, moved: Singles) -> tuple[float, float]:
    """Gives the same two as `_tie`."""
    faces, values, work, momentum = sides.faces, sides.values, 0.0, 0.0
    for cell in range(faces.shape[0]):
        place, low, high = sides.cells[cell, 0], sides.cells[cell, 1], sides.cells[cell, 2]
        viscous = place + np.uint32(VISCOUS * WIDTH)
        pressure = stresses[place] + stresses[viscous]
        difference = stresses[place + np.uint32(WIDTH)] + stresses[viscous + np.uint32(WIDTH)]
        along = stresses[place + np.uint32(2 * WIDTH)] + stresses[viscous + np.uint32(2 * WIDTH)]
        for end in (low, high):
            values[end, 0, 4] += faces[cell] * (difference - pressure)
            values[end, 1, 4] += faces[cell] * along
    for node in range(values.shape[0]):
        for axis in range(2):
            own, beside = sides.nodes[node, axis, 0], sides.nodes[node, axis, 1]
            free, held = step[beside], values[node, axis, 5] * (moved[beside] - moved[own])
            mobility, dashpot, old = values[node, axis, 0], values[node, axis, 1], values[node, axis, 2]
            pulled = mobility * (values[node, axis, 4] + held) + dashpot * (
                free + values[node, axis, 3] - old
            )
            now = (step[own] + pulled) / (1 + dashpot)
            reaction = (now - step[own]) / mobility if mobility else 0.0
            work += 0.5 * reaction * (now + old)
            momentum += 0.0 if axis else reaction
            step[own] = values[node, axis, 2] = now
            values[node, axis, 3], values[node, axis, 4] = free, 0.0
    return work, momentum


@kernel(fastmath={"contract"}, _nrt=False)
def advance(
    machine: Machine, time_step: float, shaking: Floats, watched: Places, seen: Singles, scratch: Floats
) -> None:
    """Take a step for each of the ground's accelerations, m/s2, and note in `seen` each `watched` step.

    `energy` gains the terms of the balance, each from its own forces and movements.
    """
    packets, step, moved, force = machine.packets, machine.step, machine.moved, machine.force
    energy, stresses = machine.energy, packets.stresses.reshape(-1)
    nodes = packets.constants.shape[0] * packets.constants.shape[2]
    for now in range(shaking.size):
        for freedom in machine.touched:
            force[freedom] = machine.load[freedom]
        joined = _links(machine.links, step, force) + _contacts(machine.contacts, step, force)
        soil, moving = sweep(packets, step, moved, force, shaking[now])
        built, swaying = _structures(machine.structures, step, moved, force, shaking[now], scratch)
        below, lifted = _tie(machine.ties, step, nodes)
        beside, pushed = _bound(machine.sides, stresses, step, moved)
        momentum = moving + swaying + (lifted + pushed) * time_step**2
        energy[ABSORBED] += joined + soil + built
        energy[SUPPLIED] += below + beside - 0.5 * shaking[now] * (energy[MOMENTUM] + momentum)
        energy[MOMENTUM] = momentum
        for number in range(watched.size):
            seen[now, number] = step[watched[number]]

"""The works as finite elements, and the kernel's arrays for any stage of their life."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..continuum.limit.terrain import height
from ..continuum.mesh import Flags, Indices
from ..lanes import WIDTH, Singles, aligned_zeros
from ..units import GRAVITY, Floats
from . import soil, stepping
from .bars import add_slope
from .blocks import add_block
from .cells import make_cells
from .frame import Frame
from .grid import make_grid
from .joints import JOINTS_SHARE, Interfaces, link_table, side_table, stiffen, tie_table
from .sheets import add_sheets
from .stepping import Machine, Structures
from .works import Works

_HOURGLASS = 0.03
"""Its stiffness, over the shear modulus."""
_MARGIN = 0.04
"""Of the limit of stability, what is left for damping in proportion to the mass."""
_MOST_VISCOUS = 1.0
"""Over the elastic stress, at the mesh's highest frequency. More would shorten the step, so beyond it the
viscous stress relaxes, in a time under beta. That leaves the frequencies of an earthquake alone."""
_MOST_DRAG = 0.06
"""That damping's factor times the time step."""


@dataclass(frozen=True, eq=False)
class Stage:
    present: Flags
    """The cells."""
    depth: float = np.inf
    """That was dug before it, which says if a support is in."""
    share: float = 1.0
    """Of the water's load on a wall. The surcharge comes with the whole."""


@dataclass(frozen=True, eq=False)
class State:
    """The forces of the works at rest."""

    stresses: Singles
    """(cell, stress), as the kernel holds them."""
    contacts: Singles
    """(contact, closure and friction)"""
    links: Singles

    def packed(self) -> Singles:
        return np.concatenate([self.stresses.ravel(), self.contacts.ravel(), self.links])


class Model:
    """The mesh of one case, with its time step."""

    def __init__(self, works: Works, mesh: str = "medium") -> None:
        self.works, self.grid = works, make_grid(works, mesh)
        self.cells = make_cells(works, self.grid)
        self.frame = Frame(works, self.grid, self.cells)
        if works.sheets:
            add_sheets(self.frame)
        elif works.block:
            add_block(self.frame, works.block)
        else:
            add_slope(self.frame)
        self.interfaces, self._links = Interfaces(self.frame), link_table(self.frame)
        self.root = np.sqrt(self.grid.area)
        self.time_step, self._softening = self._stable_step()

    def _stable_step(self) -> tuple[float, Floats]:
        """From each element's highest frequency: omega^2 (dt^2 + 2 beta dt) < 4.

        A sliver at the surface does not set the step. It is softened instead, by the second result.
        """
        grid, cells = self.grid, self.cells
        (xx, xy), (_, yy) = np.einsum("cin,cjn->ijc", grid.gradient, grid.gradient)
        whole, bulk, shear = xx + yy, cells.bulk, cells.shear
        spread = (whole * (bulk - shear) / 2) ** 2 + bulk * shear * ((xx - yy) ** 2 + 4 * xy**2)
        square = 4 * (whole * (bulk + shear) / 2 + np.sqrt(spread)) / cells.density
        joined = np.zeros(2 * self.frame.nodes + len(self.frame.shaken), bool)
        joined[[each for own in self.interfaces.freedoms for each in own]] = joined[self._links.freedoms] = (
            True
        )
        joined = joined[: self.frame.nodes] | joined[self.frame.nodes : 2 * self.frame.nodes]
        room, beta = 4 * (1 - _MARGIN - JOINTS_SHARE * joined[grid.nodes].any(axis=1)), cells.rayleigh[:, 1]
        steps = np.maximum(
            np.sqrt(beta**2 + room / square) - beta, np.sqrt(room / square / (1 + _MOST_VISCOUS))
        )
        step = float(steps[~grid.cut.flat[grid.cells]].min())
        return step, np.minimum(
            room / (square * step**2 * (1 + np.minimum(2 * beta / step, _MOST_VISCOUS))), 1
        )

    @property
    def moduli(self) -> tuple[Floats, Floats]:
        """Each cell's elastic shear and bulk modulus as the kernel has them, kPa."""
        return self.cells.shear * self._softening, self.cells.bulk * self._softening

    @cached_property
    def stages(self) -> list[Stage]:
        """Lifts of digging in front of sheets, or of filling behind a block. A slope is there at once."""
        works, (x, y) = self.works, self.grid.centres.T
        shares = np.arange(1, works.lifts + 1) / works.lifts
        if works.block:
            foot = float(works.block.outline[0, 1])
            # A row is placed whole. A cut cell that came early would be a heap of sand with upright sides.
            row, tops = self.grid.cells // self.grid.stride, np.full(len(self.grid.solid), -np.inf)
            np.maximum.at(tops, row, y)
            return [Stage((tops[row] < foot * (1 - share)) | (share == 1), share=share) for share in shares]
        if not works.sheets:
            return [Stage(np.ones(len(x), bool))]
        pit = np.all([(x - sheet.x) * sheet.outward > 0 for sheet in works.sheets], axis=0)
        levels = -self.grid.points[:, self.grid.sheet_columns[0], 1]
        wanted = np.r_[works.height * shares, [works.support.depth] if works.support else []]
        floors = np.unique(levels[np.abs(levels[:, None] - wanted).argmin(axis=0)])
        floors, reach = floors[floors > 1e-9], 0.6 * self.grid.size
        return [
            Stage(~pit | (y < -floor), was + reach) for was, floor in zip([0, *floors], floors, strict=False)
        ]

    @property
    def state_size(self) -> int:
        return soil.STRESSES * len(self.root) + 2 * len(self.interfaces) + len(self.frame.links)

    def unpacked(self, values: Singles) -> State:
        count = soil.STRESSES * len(self.root)
        stresses, contacts, links = np.split(
            values[: self.state_size], [count, count + 2 * len(self.interfaces)]
        )
        return State(stresses.reshape(-1, soil.STRESSES), contacts.reshape(-1, 2), links)

    def state_of(self, machine: Machine, stage: Stage) -> State:
        packet, lane = np.divmod(self.grid.cells, WIDTH)
        contacts = np.zeros((len(self.interfaces), 2), np.float32)
        kept = self.interfaces.total(np.ones(len(self.interfaces.cell)), stage.present) > 0
        contacts[kept] = machine.contacts.values[:, [stepping.CLOSURE, stepping.RUBBING]]
        links = machine.links.values[:, stepping.FORCE].astype(np.float32)
        return State(machine.packets.stresses[packet, : soil.STRESSES, lane], contacts, links)

    def lumped(self, values: Floats) -> Floats:
        """Each node's quarter of its cells' values."""
        return np.asarray(
            np.bincount(self.grid.nodes.ravel(), np.repeat(values / 4, 4), self.frame.nodes), float
        )

    def surface_cells(self, stage: Stage) -> Indices:
        """Those of the retained ground, with nothing above them."""
        grid = self.grid
        covered = grid.body.copy()
        covered.flat[grid.cells[stage.present]] = True
        bare = stage.present & ~covered.flat[grid.cells + grid.stride]
        return np.flatnonzero(bare & (self.works.terrain.share(grid.centres) > 0.5))

    def _surcharge(self, stage: Stage) -> Floats:
        """On each node, kN/m."""
        top = self.surface_cells(stage)
        x = self.grid.corners[top, 2:, 0]
        along = x[:, 1:] + (x[:, :1] - x[:, 1:]) * (np.arange(4) + 0.5) / 4
        load = height(self.works.terrain.behind.surcharge, along).mean(axis=1) * (x[:, 0] - x[:, 1]) / 2
        return np.asarray(
            np.bincount(self.grid.nodes[top, 2:].ravel(), np.repeat(load, 2), self.frame.nodes), float
        )

    def machine(self, stage: Stage, state: State, viscosity: str | None = None) -> Machine:
        """At rest in this state. With a `viscosity` it is ready to be shaken, and without one to settle."""
        frame, cells, dt, shaken = self.frame, self.cells, self.time_step, viscosity is not None
        volume, surcharge = self.grid.area * stage.present, self._surcharge(stage) * (stage.share == 1)
        mass = self.lumped(cells.density * volume) + surcharge / GRAVITY
        inertia = np.where(mass > 0, mass, np.inf)
        inertia[self.grid.floor] = np.inf
        mobility = dt**2 / (np.where(mass > 0, mass, np.inf) if shaken and self.works.site.base else inertia)
        packets = self._packets(stage, state, mass, viscosity == "initial")
        packets.constants[:, soil.MOBILITY] = mobility.reshape(-1, WIDTH)
        packets.constants[:, soil.MASS] = mass.reshape(-1, WIDTH)
        drag = self.lumped(np.minimum(cells.rayleigh[:, 0], _MOST_DRAG / dt) * cells.density * volume) / dt
        packets.constants[:, soil.DRAG] = drag.reshape(-1, WIDTH)

        links = self._links._replace(values=self._links.values.copy())
        contacts, kept = self.interfaces.table(stage.present)
        scale = np.sqrt(np.diag(frame.mass))
        least = np.linalg.eigvalsh(frame.mass / np.outer(scale, scale)).min(initial=1) * scale**2
        stiffen(links, contacts, np.r_[inertia, inertia, least], 2 * frame.nodes, dt)
        links.values[[each.depth > stage.depth for each in frame.links], stepping.STIFF] = 0
        links.values[:, stepping.FORCE] = state.links
        contacts.values[:, [stepping.CLOSURE, stepping.RUBBING]] = state.contacts[kept]
        contacts.values[:, stepping.PRESSING] = np.maximum(state.contacts[kept, 0], 0)

        body = [self.lumped(each * volume) for each in cells.body_force.T]
        load = np.r_[body[0], body[1] - surcharge, frame.weight + stage.share * frame.water].astype(
            np.float32
        )
        step, moved, force = (aligned_zeros(len(load)) for _ in range(3))
        force[:] = load
        machine = Machine(
            packets,
            links,
            contacts,
            Structures(self._mobility(), frame.shaken, np.zeros(len(frame.shaken))),
            tie_table(frame, mass, dt, shaken),
            side_table(frame, mobility, dt, shaken),
            step,
            moved,
            load,
            force,
            np.union1d(links.freedoms, contacts.freedoms).astype(np.uint32),
            np.zeros(stepping.ENERGIES),
        )
        if not shaken:
            self.calm(machine)
        return machine

    def calm(self, machine: Machine) -> None:
        """Damp the first mode by half its critical value from now on, to bring the works to rest."""
        factor = min(self.cells.frequency, _MOST_DRAG / self.time_step) / self.time_step
        constants = machine.packets.constants
        constants[:, soil.DRAG] = factor * constants[:, soil.MASS]
        machine.structures.drag[:] = factor * np.diag(self.frame.mass)

    def _mobility(self) -> Floats:
        """With dt^2 K / 2 added to the mass, no mode of a structure limits the step. The low ones stay."""
        first, matrix = 2 * self.frame.nodes, self.frame.mass / self.time_step**2
        for link in self.frame.links:
            if 0 < link.stiffness < np.inf:
                own = np.asarray(link.freedoms) >= first
                places, weights = np.asarray(link.freedoms)[own] - first, np.asarray(link.weights)[own]
                matrix[np.ix_(places, places)] += link.stiffness / 2 * np.outer(weights, weights)
        return np.ascontiguousarray(np.linalg.inv(matrix))

    @cached_property
    def _constants(self) -> Floats:
        """(cell, constant)"""
        grid, cells = self.grid, self.cells
        shear, bulk = self.moduli
        last_shear, last_share = shear * cells.springs[:, 0, -1], cells.springs[:, 1, -1]
        viscosity = cells.rayleigh[:, 1] / self.time_step
        memory = np.maximum(2 * viscosity - _MOST_VISCOUS, 0) / (2 * viscosity + _MOST_VISCOUS)
        cohesion, values = cells.cohesion * self.root, np.zeros((len(shear), soil.CONSTANTS))
        values[:, : soil.BULK] = (grid.gradient[..., :2] * self.root[:, None, None]).reshape(-1, 4)
        skew = np.einsum("n,cnx->cx", [1, -1, 1, -1], grid.corners) / self.root[:, None]
        values[:, soil.SKEW_X :] = np.where(np.abs(skew) > 1e-9, skew, 0)
        for name, value in {
            soil.BULK: bulk,
            soil.SHEAR: last_shear,
            soil.VISCOSITY: viscosity * (1 - memory),
            soil.MEMORY: memory,
            soil.HOURGLASS: _HOURGLASS * shear,
            soil.COHESION: cohesion,
            soil.FRICTION: cells.friction,
            soil.SWELL: bulk
            * cells.dilation
            / (last_shear + last_share * bulk * cells.friction * cells.dilation),
            soil.APEX: -cohesion / np.maximum(cells.friction, 1e-9),
            soil.LAST_SHARE: last_share,
            soil.WHOLE_SHEAR: shear,
        }.items():
            values[:, name] = value
        return values

    def _packets(self, stage: Stage, state: State, mass: Floats, elastic_viscosity: bool) -> soil.Packets:
        count, across, own = self.frame.nodes // WIDTH, self.grid.stride // WIDTH, stage.present
        packet, lane = np.divmod(self.grid.cells[own], WIDTH)
        constants = aligned_zeros(count, soil.CONSTANTS, WIDTH)
        stresses = aligned_zeros(count, soil.KEPT, WIDTH)
        constants[packet, :, lane] = self._constants[own]
        stresses[packet, : soil.STRESSES, lane] = state.stresses[own]
        hysteretic, kind = self.cells.hysteretic[own], np.zeros(count, np.int32)
        inner = self.cells.springs.shape[-1] - 1 if hysteretic.any() else 0
        springs = aligned_zeros(count, inner, soil.SPRING_FIELDS, WIDTH)
        if inner:
            springs[packet, :, :, lane] = self._springs(state)[own]
        kind[packet] = soil.SOLID | soil.ELASTIC_VISCOSITY * elastic_viscosity
        kind[packet[self._constants[own, soil.SKEW_X :].any(axis=1)]] |= soil.SKEWED
        # The sides read the free field's viscous stresses.
        kind[packet[(self._constants[own, soil.MEMORY] > 0) | ~self.grid.inner[own]]] |= soil.RELAXING
        kind[packet[hysteretic]] |= soil.HYSTERETIC
        moving = np.union1d(np.flatnonzero(mass.reshape(-1, WIDTH).any(axis=1)), [across - 1])
        active = np.column_stack([moving, moving % across, kind[moving]]).astype(np.int32)
        return soil.Packets(
            active,
            constants,
            stresses,
            springs,
            aligned_zeros(across, 2, WIDTH),
            aligned_zeros(soil.BLOCK, soil.STRESSES, WIDTH),
        )

    def _springs(self, state: State) -> Floats:
        """(cell, spring, field), as if each cell had been sheared straight to its present stress."""
        cells, (pressure, *deviator) = self.cells, state.stresses[:, : soil.TWIST_X].T.astype(float)
        strength = np.maximum(cells.cohesion * self.root + cells.friction * pressure, 0)
        stiffness, share = (cells.shear * self._softening)[:, None] * cells.springs[:, 0], cells.springs[:, 1]
        limit, radius = share * strength[:, None], np.maximum(np.hypot(*deviator), 1e-30)[:, None]
        yielded, elastic = np.cumsum(limit, axis=1) - limit, np.cumsum(stiffness[:, ::-1], axis=1)[:, ::-1]
        strain = ((radius - yielded) / elastic).max(axis=1, keepdims=True)
        carried = np.minimum(stiffness * strain, limit) / radius
        return np.dstack([stiffness, share, *(carried * each[:, None] for each in deviator)])[:, :-1]

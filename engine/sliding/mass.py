"""A deformable sliding mass: its response, and its decoupled and coupled sliding (Rathje and Bray, 1999)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import checked_record, common_shape, frozen, numbers
from ..errors import InputError
from ..jit import kernel
from ..units import GRAVITY, Floats
from .history import SlidingHistory
from .lanes import coupled_slips, decoupled_slips, peak_responses

TOLERANCE = 0.05
"""SLAMMER's limit on the relative change of modulus and damping in the last iteration."""
MOST_ITERATIONS = 200
MOST_SUB_STEPS = 256
MOST_RADIATION = 0.2

_MARGIN = 8.0
"""A coupled step that is too long to be stable is cut to this fraction of the longest stable one, or less."""
_STRAIN_RATIO = 0.65 * 1.57
"""The effective strain over max|Y| / H: 0.65 of the peak at the base, where the mode's slope is pi / 2H."""


class MassResponse(NamedTuple):
    """A mass that does not slide, under one record."""

    kmax: Floats
    """The largest magnitude of its average acceleration, g."""
    shear_velocity: Floats
    """m/s"""
    damping: Floats
    """The soil's and the radiation damping together."""
    effective_strain: Floats
    """Of equivalent-linear soil, the strain that gives that velocity and damping."""
    iterations: Floats
    residual: Floats
    """The larger relative change, of the soil's modulus or damping, in the last iteration."""


def radiation_damping(shear_velocity: ArrayLike, base_shear_velocity: ArrayLike) -> Floats:
    """The damping ratio that stands for energy lost into the base (Lee, 2004; Jibson et al., 2013)."""
    with np.errstate(all="ignore"):
        contrast = np.asarray(np.divide(base_shear_velocity, shear_velocity), dtype=np.float64)
    return _radiation(frozen(contrast)).reshape(contrast.shape)[()]


def mass_response(
    acceleration: ArrayLike,
    time_step: float,
    *,
    height: ArrayLike,
    shear_velocity: ArrayLike,
    base_shear_velocity: ArrayLike,
    damping: ArrayLike,
    reference_strain: ArrayLike | None = None,
    scale: ArrayLike = 1.0,
    tolerance: ArrayLike = TOLERANCE,
    sub_steps: ArrayLike = 1,
) -> MassResponse:
    """The response of a uniform soil column in its first mode. It holds for every critical coefficient.

    Lengths are in m, velocities in m/s and the record in g. Radiation damping is added to `damping`. With a
    `reference_strain` the soil is equivalent-linear and `damping` only starts the iteration, which has not
    converged where the residual is above `tolerance`. Arguments after the time step broadcast.
    """
    samples, time_step = checked_record(acceleration, time_step)
    shape, (height, initial, base, soil, reference, scale, tolerance, steps) = _columns(
        height=_positive("height", height),
        shear_velocity=_positive("shear_velocity", shear_velocity),
        base_shear_velocity=_positive("base_shear_velocity", base_shear_velocity),
        damping=numbers("damping", damping, "a fraction below 1", high=1.0),
        reference_strain=_positive("reference_strain", 1.0 if reference_strain is None else reference_strain),
        scale=np.abs(numbers("scale", scale)),
        tolerance=_positive("tolerance", tolerance),
        sub_steps=_checked_sub_steps(sub_steps),
    )
    velocity, soil, total = initial.copy(), soil.copy(), soil + radiation_damping(initial, base)
    numbers("damping plus radiation damping", total.reshape(shape), "0 or more", low=0.0)

    def respond(rows: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """The effective strain and kmax of these masses, with their present properties."""
        cases = _cases(time_step / steps[rows], height[rows], velocity[rows], total[rows], scale[rows], 0.0)
        peaks = _by_sub_steps(peak_responses, samples, steps[rows], cases, (2,))
        return _STRAIN_RATIO * GRAVITY * (time_step / steps[rows]) ** 2 * peaks[0] / height[rows], peaks[1]

    everyone = np.arange(height.size)
    strain, iterations, residual = np.zeros((3, height.size))
    rows = everyone[: 0 if reference_strain is None else None]
    while rows.size:
        strain[rows] = respond(rows)[0]
        modulus_ratio, hysteretic = _soil_curves(strain[rows] / reference[rows])
        softened = initial[rows] * np.sqrt(modulus_ratio)
        with np.errstate(divide="ignore"):
            changes = (softened / velocity[rows]) ** 2 - 1, hysteretic / soil[rows] - 1
        velocity[rows], soil[rows], residual[rows] = softened, hysteretic, np.abs(changes).max(axis=0)
        total[rows] = hysteretic + radiation_damping(softened, base[rows])
        iterations[rows] += 1
        rows = rows[(residual[rows] > tolerance[rows]) & (iterations[rows] < MOST_ITERATIONS)]
    final_strain, kmax = respond(everyone)
    found = kmax, velocity, total, final_strain if reference_strain is None else strain, iterations, residual
    return MassResponse(*(each.reshape(shape)[()] for each in found))


def mass_displacement(
    acceleration: ArrayLike,
    time_step: float,
    critical_coefficient: ArrayLike,
    *,
    coupled: bool,
    height: ArrayLike,
    shear_velocity: ArrayLike,
    damping: ArrayLike,
    scale: ArrayLike = 1.0,
    sub_steps: ArrayLike = 1,
) -> Floats:
    """Permanent displacement (m) of a deformable mass that slides one way, coupled or decoupled.

    `shear_velocity` and `damping` are those of `mass_response`, so the damping is the total. A negative
    `scale` reverses the record. Each step of the record is cut into `sub_steps`. The arrays broadcast.

    A coupled case takes more sub-steps where these would be unstable, and is NaN if the most are too few.
    """
    samples, time_step = checked_record(acceleration, time_step)
    shape, steps, cases = _sliding_cases(
        time_step, coupled, critical_coefficient, height, shear_velocity, damping, scale, sub_steps
    )
    slide = coupled_slips if coupled else decoupled_slips
    slips = _by_sub_steps(lambda fine, rows: slide(fine, rows, np.empty((3, 0))), samples, steps, cases)
    if coupled:
        slips[_steps_for_stability(cases) > 1] = np.nan
    return _metres(slips, time_step / steps).reshape(shape)[()]


def mass_history(
    acceleration: ArrayLike,
    time_step: float,
    critical_coefficient: float,
    *,
    coupled: bool,
    height: float,
    shear_velocity: float,
    damping: float,
    scale: float = 1.0,
    sub_steps: int = 1,
) -> SlidingHistory:
    """One case of `mass_displacement` at each sample of the record, ending at that function's value.

    The average acceleration of a decoupled mass ignores the sliding, and so may exceed the coefficient.
    """
    samples, time_step = checked_record(acceleration, time_step)
    _, steps, cases = _sliding_cases(
        time_step, coupled, critical_coefficient, height, shear_velocity, damping, scale, sub_steps
    )
    if steps.size != 1:
        raise InputError(f"A history is of one case, and these arguments make {steps.size}.")
    if coupled and _steps_for_stability(cases) > 1:
        raise InputError("This mass is too stiff for a coupled analysis. Treat it as a rigid block.")
    fine, step = _refined(samples, int(steps[0])), time_step / steps
    history = np.empty((3, fine.size))
    (coupled_slips if coupled else decoupled_slips)(fine, cases, history)
    velocity, slip, average = history[:, :: int(steps[0])]
    return SlidingHistory(GRAVITY * step * velocity, _metres(slip, step), average)


@kernel
def _radiation(contrast: Floats) -> Floats:
    damping = np.empty(contrast.size)
    for case in range(contrast.size):
        damping[case] = min(0.55016 * contrast[case] ** -0.9904, MOST_RADIATION)
    return damping


@kernel
def _soil_curves(strain_ratio: Floats) -> tuple[Floats, Floats]:
    """G / Gmax of a hyperbola, and its Masing damping reduced after Darendeli (2001), plus 1 %."""
    modulus, damping = np.empty(strain_ratio.size), np.empty(strain_ratio.size)
    for case, x in enumerate(strain_ratio):
        # The closed form cancels at small strains, where its series takes over.
        masing = 4.0 * (x - math.log1p(x)) * (1.0 + x) / (x * x) - 2.0 if x > 1e-4 else x * (2.0 - x) / 3.0
        modulus[case] = 1.0 / (1.0 + x)
        damping[case] = 0.62 * modulus[case] ** 0.1 * masing / math.pi + 0.01
    return modulus, damping


def _positive(name: str, values: ArrayLike) -> Floats:
    return numbers(name, values, "finite and above 0", low=math.ulp(0.0))


def _checked_sub_steps(values: ArrayLike) -> Floats:
    wanted = f"a whole number from 1 to {MOST_SUB_STEPS}"
    steps = numbers("sub_steps", values, wanted, low=1, high=MOST_SUB_STEPS + 1)
    if (steps % 1).any():
        raise InputError(f"sub_steps must be {wanted}.")
    return steps


def _columns(**arrays: Floats) -> tuple[tuple[int, ...], list[Floats]]:
    """The shape that the arguments broadcast to, and each with a value for every case."""
    shape = common_shape(**arrays)
    columns = np.empty((len(arrays), *shape))
    for place, each in enumerate(arrays.values()):
        columns[place] = each
    return shape, list(columns.reshape(len(arrays), -1))


def _cases(
    step: Floats, height: Floats, velocity: Floats, damping: Floats, scale: Floats, k: Floats | float
) -> Floats:
    """The rows that the kernels take."""
    rows = np.empty((len(height), 4))
    rows[:, 0] = 0.5 * math.pi * velocity / height * step
    rows[:, 1], rows[:, 2], rows[:, 3] = damping, scale, k
    return rows


def _sliding_cases(
    time_step: float,
    coupled: bool,
    coefficient: ArrayLike,
    height: ArrayLike,
    shear_velocity: ArrayLike,
    damping: ArrayLike,
    scale: ArrayLike,
    sub_steps: ArrayLike,
) -> tuple[tuple[int, ...], Floats, Floats]:
    shape, (steps, *mass) = _columns(
        sub_steps=_checked_sub_steps(sub_steps),
        height=_positive("height", height),
        shear_velocity=_positive("shear_velocity", shear_velocity),
        damping=numbers("damping", damping, "finite and 0 or more", low=0.0),
        scale=numbers("scale", scale),
        critical_coefficient=numbers("critical_coefficient", coefficient, "finite and 0 or more", low=0.0),
    )
    if coupled:
        needed = _steps_for_stability(_cases(np.full(steps.size, time_step), *mass))
        ample = np.minimum(2.0 ** np.ceil(np.log2(_MARGIN * needed)), MOST_SUB_STEPS)
        steps = np.where(steps < needed, ample, steps)
    return shape, steps, _cases(time_step / steps, *mass)


def _steps_for_stability(cases: Floats) -> Floats:
    """Into how many parts each case's step must be cut.

    Each coupled stop adds a little energy. Where the step is long or the damping light, that feeds further
    slides without end. The limit on theta lies inside the region in which real records show no such growth.
    """
    angle, damping = cases[:, 0], cases[:, 1]
    return angle / np.minimum(0.05 + damping * (5.0 + 150.0 * damping), 4.0)


def _metres(slips: Floats, step: Floats) -> Floats:
    """A coupled slide that lasts one step can end microns behind its start. That counts as none."""
    return GRAVITY * step**2 * np.maximum(slips, 0.0)


def _refined(samples: Floats, sub_steps: int) -> Floats:
    if sub_steps == 1:
        return samples
    places = np.arange((samples.size - 1) * sub_steps + 1) / sub_steps
    return frozen(np.interp(places, np.arange(samples.size), samples))


def _by_sub_steps(
    solve: Callable[[Floats, Floats], Floats],
    samples: Floats,
    steps: Floats,
    cases: Floats,
    leading: tuple[int, ...] = (),
) -> Floats:
    """Call a kernel once for each refinement of the record. The cases lie along the result's last axis."""
    if steps.size and steps.min() == steps.max():
        return solve(_refined(samples, int(steps[0])), cases)
    found = np.empty((*leading, len(cases)))
    for count in np.unique(steps):
        found[..., steps == count] = solve(_refined(samples, int(count)), cases[steps == count])
    return found

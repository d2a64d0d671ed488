"""Checks that turn a caller's array-likes into what the kernels trust."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .units import Floats


def frozen(values: ArrayLike) -> Floats:
    """A flat, contiguous, read-only view or copy: the one array type the kernels are compiled for."""
    view = np.ascontiguousarray(values, dtype=np.float64).reshape(-1)
    view.flags.writeable = False
    return view


def numbers(
    name: str,
    values: ArrayLike,
    wanted: str = "a finite number",
    low: float = -math.inf,
    high: float = math.inf,
) -> Floats:
    """`values` as an array of finite floats with `low <= value < high`, which `wanted` puts in words."""
    try:
        array = np.asarray(values).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a real number or an array of them.") from error
    if not array.size:
        return array
    least, most = (array.item(),) * 2 if array.size == 1 else (array.min(), array.max())
    if not (low <= least and least > -math.inf and most < high):
        place = np.argwhere(~(np.isfinite(array) & (array >= low) & (array < high)))[0]
        label = f"{name}{place.tolist()}" if array.ndim else name
        raise InputError(f"{label} is {array[tuple(place)]:g}. It must be {wanted}.")
    return array


def checked_record(acceleration: ArrayLike, time_step: float) -> tuple[Floats, float]:
    """The samples and the time step of one record."""
    samples = numbers("acceleration", acceleration)
    if samples.ndim != 1 or samples.size < 2:
        raise InputError(
            f"acceleration has shape {samples.shape}. Give a 1-D array of two or more samples, in g."
        )
    step = numbers("time_step", time_step, "above 0 s", low=math.ulp(0.0))
    if step.ndim:
        raise InputError(f"time_step has shape {step.shape}. Give one number, in s.")
    return frozen(samples), float(step)


def extremes(samples: Floats) -> tuple[float, float]:
    """The largest magnitude of a sample, and of the change from one sample to the next."""
    return float(np.abs(samples).max()), float(np.abs(samples[1:] - samples[:-1]).max())


def common_shape(**arrays: Floats) -> tuple[int, ...]:
    """The shape that the named arguments broadcast to."""
    try:
        return np.broadcast(*arrays.values()).shape
    except ValueError as error:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(
            f"These shapes do not broadcast: {shapes}. To cross two arguments, give each its own axis."
        ) from error

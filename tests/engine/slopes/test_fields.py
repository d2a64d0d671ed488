"""Strength that varies in space."""

import numpy as np
import pytest

from quakewall.engine.ground import layered
from quakewall.engine.jit import kernel
from quakewall.engine.slopes import Field, critical_slip, slope, solve
from quakewall.engine.slopes import fields as grid
from quakewall.engine.slopes.options import SCORES
from quakewall.engine.slopes.section import Case
from tests.engine.slopes import twin
from tests.engine.slopes.published import soil

FACE = [(0, 0), (20, 10)]
STRENGTHS = 60 * np.exp(0.3 * SCORES)


def clay(strength):
    return slope(layered([soil(15, 19, strength, 0)]), FACE)


def sampled(count):
    return clay(60 * np.exp(0.3 * np.random.default_rng(3).normal(size=count))), np.arange(count)


@kernel
def _realise(case, fields, quantiles, seed, normals):
    return grid.realise(case, fields, quantiles, seed, normals)


def realised(case, fields, seed):
    """For each field, its nodes' x and y, and the values there."""
    flat = Case(*(each[0] for each in solve._cases(case[None], None)))
    quantiles = np.array([field.quantiles for field in fields])
    grids, values = _realise(
        flat, solve._fields(case, fields, None)[0], quantiles, np.uint64(seed), solve._normals()
    )
    for start, columns, lines, left, low, per_x, per_y in grids[0, : len(fields)]:
        own = values[int(start) : int(start + columns * lines)].reshape(int(lines), int(columns))
        yield left + np.arange(columns) / per_x, low + np.arange(lines) / per_y, own


@pytest.mark.slow
def test_the_scores_are_normal_with_the_markov_correlation():
    fields = [Field(0, "cohesion", SCORES + 60, 8, 2), Field(0, "friction_angle", SCORES + 30, 8, 2, -0.5)]
    case = slope(layered([soil(15, 19, 60, 30)]), FACE)
    both = np.array([[values for *_, values in realised(case, fields, seed)] for seed in range(200)])
    one, other = both[:, 0] - 60, both[:, 1] - 30
    assert [one.mean(), one.std(), (one**4).mean() / 3, other.std()] == pytest.approx([0, 1, 1, 1], abs=0.025)
    # There are eight nodes to a length.
    assert (one[..., 4:] * one[..., :-4]).mean() == pytest.approx(np.exp(-1), abs=0.015)
    assert (one[:, 8:] * one[:, :-8]).mean() == pytest.approx(np.exp(-2), abs=0.015)
    assert (one * other).mean() == pytest.approx(-0.5, abs=0.015)
    assert (one[1:] * one[:-1]).mean() == pytest.approx(0, abs=0.015)


@pytest.mark.slow
@pytest.mark.parametrize("surfaces", ["circular", "any"])
def test_the_twin_finds_the_same_value_in_the_same_field(surfaces):
    from scipy.interpolate import RegularGridInterpolator

    case, fields = clay(70), [Field(0, "cohesion", STRENGTHS, 10, 2)]
    [(x, y, values)] = realised(case, fields, 7)
    strength = RegularGridInterpolator((y, x), values.astype(float))
    assert strength((2.5, 20)) == pytest.approx(70, rel=1e-3)
    found = critical_slip(case, surfaces=surfaces, fields=fields, seeds=7)
    assert twin.check(case, found, strength=lambda x, y: strength((y, x))) == pytest.approx(
        found.value, abs=0.001
    )


def test_an_endless_correlation_length_gives_the_uniform_sample():
    cases, seeds = sampled(10)
    found = critical_slip(
        cases, surfaces="circular", fields=[Field(0, "cohesion", STRENGTHS, 1e9, 1e9)], seeds=seeds
    )
    assert found.value == pytest.approx(critical_slip(cases, surfaces="circular").value, abs=0.001)


def test_a_short_length_averages_the_scatter_and_the_search_finds_the_weak_places():
    cases, seeds = sampled(60)
    uniform = critical_slip(cases, surfaces="circular").value
    varying = critical_slip(
        cases, surfaces="circular", fields=[Field(0, "cohesion", STRENGTHS, 8, 2)], seeds=seeds
    ).value
    assert 0.1 * uniform.std() < varying.std() < 0.5 * uniform.std()
    assert varying.mean() < critical_slip(clay(60 * np.exp(0.3**2 / 2)), surfaces="circular").value


def test_a_sample_s_field_follows_from_its_seed_alone():
    (cases, seeds), fields = sampled(6), [Field(0, "cohesion", STRENGTHS, 20, 4)]
    whole = critical_slip(cases, fields=fields, seeds=seeds).value
    assert critical_slip(cases[[4, 2]], fields=fields, seeds=[4, 2]).value.tolist() == whole[[4, 2]].tolist()
    assert critical_slip(cases[4], fields=fields, seeds=5).value != whole[4]

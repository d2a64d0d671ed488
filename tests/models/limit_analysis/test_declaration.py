import math

import numpy as np
import pytest

from quakewall import InputError, Status, Study
from quakewall.engine.continuum.sections import critical
from quakewall.models.limit_analysis.declaration import WALL_KEYS
from quakewall.results.presentation import model_notes, model_warnings
from quakewall.studies import registry
from quakewall.studies.plan.assembly import plan_study
from tests.refereed import WALLS, sand

SOIL = {"unit_weight": 19, "friction_angle": 35}
BLOCK = {"model": "gravity_wall", "height": 5, "wall_friction_angle": 20, "base_friction_angle": 30} | SOIL
GRAVITY = BLOCK | {"top_width": 3, "base_width": 3}
SHEET = {"model": "anchored_wall", "height": 6, "embedment": 3, "anchor_depth": 1} | SOIL
SLOPE = {"model": "slope", "height": 10, "slope_angle": 30}
COARSE = {"limit_analysis": {"mesh": "coarse"}}

QUICK_ONLY = {
    # How a quick method works, what else it is asked for, and what the displacement analyses read.
    *("increment_height_ratio", "embedment_factor", "horizontal_coefficient", "seismic_coefficient"),
    *("rowe_factor", "bending_stiffness", "wall_young_modulus", "anchor_distance", "effective_coefficient"),
    *("collapse_drift", "asymptote_ratio", "reload_ratio", "anchor_stiffness"),
}


@pytest.fixture
def asked(monkeypatch):
    """The sections that a study would solve. Each gets the bounds 0.1 and 0.11."""
    sections = []

    def solve(section, mesh):
        sections.append(section)
        return critical.SectionBounds(Status.OK, 0.1, 0.11)

    monkeypatch.setattr(critical, "solve_section", solve)
    return sections


@pytest.mark.parametrize("model", WALL_KEYS)
def test_no_key_of_a_wall_is_ignored(model):
    keys = {key.name for key in registry.SYSTEMS[model].parameters if not key.in_ground}
    assert keys - QUICK_ONLY - {*WALL_KEYS[model]} == set()


def test_a_wall_known_by_its_weight_slides_as_its_wedge_says(run):
    found = run(records=None, system=BLOCK | {"wall_weight": 375}, analysis=COARSE).load()
    assert 0.99 * found.critical_coefficient < found.limit_analysis_lower < found.critical_coefficient
    assert found.critical_coefficient < found.limit_analysis_upper < 1.03 * found.critical_coefficient
    assert any(note.startswith("Limit analysis puts the critical") for note in model_notes(found))
    assert not [each for each in model_warnings(found) if "imit analysis" in each]


def test_a_quick_value_far_above_the_upper_bound_draws_a_warning(run, asked):
    found = run(records=None, system=GRAVITY | {"base_friction_angle": [16, 30]}, analysis=COARSE).load()
    assert found.critical_coefficient[0] < 1.15 * 0.11 < found.critical_coefficient[1]
    assert any("by more than 15 % in 1 of 2 cases" in each for each in model_warnings(found))


def test_a_collapse_at_rest_that_the_quick_method_misses_draws_a_warning(run, monkeypatch):
    monkeypatch.setattr(
        critical, "solve_section", lambda *_: critical.SectionBounds(Status.STATICALLY_UNSTABLE)
    )
    found = run(records=None, system=GRAVITY, analysis=COARSE)
    assert any("collapse with no earthquake" in each for each in model_warnings(found))


def test_without_ground_a_gravity_wall_stands_on_rock(run, asked):
    run(records=None, system=GRAVITY | {"surcharge": 10}, analysis=COARSE)
    [problem] = [each.problem for each in asked]
    assert problem.bodies[0].feet.tolist() == [[-3, -5], [0, -5]]
    assert (problem.bodies[0].loads[1, 0], problem.pressures[0].dead) == (-375, 10)


def test_the_three_wedge_wall_keeps_its_front_fill_and_its_reduction(run, asked):
    keys = {"front_height": 2, "front_friction_angle": 30, "front_unit_weight": 16, "dilation_ratio": 0}
    run(records=None, system=GRAVITY | {"model": "three_wedge_wall"} | keys, analysis=COARSE)
    problem = asked[0].problem
    behind, ahead = (problem.layers[problem.terrain.layer(np.array([x, -4]))] for x in (2, -5))
    for layer, friction, weight in ((behind, 35, 19), (ahead, 30, 16)):
        # With no dilation, Davis' tan(phi) is the sine of the friction angle.
        assert math.tan(math.radians(layer.strength.friction_angle)) == pytest.approx(
            math.sin(math.radians(friction))
        )
        assert layer.unit_weight == weight
    assert problem.bodies[0].base_friction == pytest.approx(0.5)


def test_a_plate_anchor_weakens_until_the_ground_slides(run, asked):
    keys = {"anchor_capacity": 150, "anchor_type": "plate", "yield_moment": 400}
    run(records=None, system=SHEET | keys, analysis={"limit_analysis": {"dilation_angle": 10}})
    [section] = asked
    shares = [section.anchor_share(k) for k in (0, 0.3, 0.71)]
    assert shares[0] == 1 > shares[1] > shares[2] == 0
    assert (section.problem.walls[0].yield_moment, section.problem.layers[0].dilation_angle) == (400, 10)


def test_a_slope_reaches_the_solver_with_its_rows(run, asked):
    rows = [{"y": 4, "length": 8, "tensile_capacity": 50}]
    system = SLOPE | {"reinforcement": rows, "method": "bishop", "surfaces": "circular"}
    run(records=None, system=system, ground={"layers": [sand(20, 30, cohesion=[5, 10])]}, analysis=COARSE)
    assert sorted(each.problem.layers[0].cohesion for each in asked) == [5, 10]
    assert asked[0].problem.bars[0].strength == 50


def test_every_refereed_wall_is_a_valid_study():
    for system, ground in WALLS.values():
        assert (
            plan_study(Study(system=system, ground=ground, analysis=COARSE)).stages[-1].name
            == "limit_analysis"
        )


FIELD = {"cohesion": {"distribution": "lognormal", "mean": 10, "std": 2}, "correlation_length": 5}


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        (
            {"system": {"model": "block", "critical_coefficient": 0.1}},
            {},
            "whose model is gravity_wall",
        ),
        ({"system": GRAVITY}, {"yield_moment": 100}, "has no hinge"),
        ({"system": SHEET | {"yield_moment": 300}}, {"yield_moment": 100}, "gives too"),
        ({"system": SHEET}, {"dilation_angle": 40}, "must not exceed friction_angle"),
        (
            {"system": SLOPE | {"least_depth": 1}, "ground": {"layers": [sand(20, 35)]}},
            {},
            "Drop least_depth",
        ),
        ({"system": SLOPE, "ground": {"layers": [sand(20, 35)], "surcharge": 10}}, {}, "edge of a surcharge"),
        (
            {"system": SLOPE, "ground": {"layers": [sand(20, 35, **FIELD)]}, "sampling": {"samples": 4}},
            {},
            "uniform layers",
        ),
    ],
)
def test_what_it_cannot_take_is_refused(tables, keys, message):
    with pytest.raises(InputError, match=message):
        plan_study(Study(tables | {"analysis": {"limit_analysis": keys}}))

from dataclasses import replace

import numpy as np
import pytest

from quakewall.engine.motions.measures import intensity_measures
from quakewall.engine.motions.pairs import PAIRED_MEASURES, measure_by_direction
from quakewall.engine.spectra import spectral_acceleration
from tests.samples import short_records


@pytest.mark.parametrize(
    ("measure", "period"), [*((each, 0.7) for each in PAIRED_MEASURES), (PAIRED_MEASURES[3], 0.03)]
)
def test_each_direction_has_the_measure_of_the_record_turned_that_way(measure, period):
    first, _, second = short_records(3)
    first = replace(first, acceleration=np.r_[0.05, first.acceleration])
    x, y = (
        np.pad(first.acceleration, (0, second.acceleration.size - first.acceleration.size)),
        second.acceleration,
    )
    angles = np.radians(np.arange(0, 180, 7))
    turned = np.outer(np.cos(angles), x) + np.outer(np.sin(angles), y)
    expected = [
        intensity_measures(each, 0.01).get(measure) or spectral_acceleration(each, 0.01, period)
        for each in turned
    ]
    tolerance = 3e-3 if measure.startswith("spectral") else 1e-9
    assert measure_by_direction(first, second, measure, period)[::7] == pytest.approx(expected, rel=tolerance)


def test_motion_along_one_line_has_a_rotd50_of_its_peak_over_root_two():
    [record] = short_records(1)
    coarse = replace(record, acceleration=np.zeros(50), time_step=0.02)
    assert np.median(measure_by_direction(record, coarse, "pga")) == pytest.approx(0.35 / np.sqrt(2))

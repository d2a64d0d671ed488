from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import quakewall
from quakewall import InputError, QuakewallWarning
from quakewall.engine.spectra import spectral_acceleration
from quakewall.results.statistics import displacement_hazard, fragility
from quakewall.results.statistics.cases.components import record_pairs, with_component
from quakewall.results.statistics.cases.outcomes import at_period
from tests.results.statistics.sites.hazards import power_laws, quietly
from tests.samples import short_records

RECORDS = [
    replace(
        record, name=f"q{n // 2}-{90 * (n % 2):03}", acceleration=record.acceleration[:300], time_step=0.01
    )
    for n, record in enumerate(short_records(12))
]


@pytest.fixture(scope="module")
def study(client, tmp_path_factory):
    tables = {
        "records": {"files": RECORDS, "scale_to_pga": [0.1, 0.2, 0.3, 0.4, 0.6]},
        "system": {"model": "block", "critical_coefficient": 0.1},
        "analysis": {"newmark": {}, "response_spectrum": {"period": [0.2, 0.5]}},
    }
    return quakewall.run(tables, tmp_path_factory.mktemp("pairs") / "pairs.zarr", client=client)


@pytest.mark.parametrize(
    ("names", "facts", "pairs"),
    [
        ("RSN953_MUL009 RSN960_LOS000 RSN953_MUL279 RSN960_LOS270", {}, [(0, 2), (1, 3)]),
        ("ABBAR--L ABBAR--T ABBAR--V", {}, [(0, 1)]),
        (
            "FKSH11.EW1 FKSH11.EW2 FKSH11.NS1 FKSH11.NS2",
            {"event": "aaaa", "station": "ssss"},
            [(0, 2), (1, 3)],
        ),
        ("FKSH11.EW1 FKSH11.NS2", {"event": "aa", "station": "ss"}, []),
        ("a b c d", {"event": "xyxy", "station": "ssst"}, [(0, 2)]),
        ("CPM-000 CPM-090", {"event": "xy"}, []),
        ("sim-001 sim-002", {}, []),
        ("a-000 a-045", {}, []),
        ("a b", {"event": "xx", "station": "ss", "component": ["090", "90"]}, []),
        ("a b", {"event": "xx", "station": "ss", "component": ["090", "UP"]}, []),
        ("a-000 a-090 c d", {"recording": [1, 2, 2, 1]}, [(0, 3), (1, 2)]),
    ],
)
def test_records_are_paired_only_where_they_are_of_one_recording(names, facts, pairs):
    columns = {name: ("record", list(values)) for name, values in facts.items()}
    assert record_pairs(xr.Dataset(coords={"record": names.split(), **columns})) == pairs


def test_a_record_takes_the_measure_of_its_pair_scaled_by_its_own_factor(study):
    x, y = RECORDS[2].acceleration, RECORDS[3].acceleration
    part = study.isel(record=[3], scale_to_pga=2)
    factor = 0.3 / np.abs(y).max()
    expected = factor * np.sqrt(np.abs(x).max() * np.abs(y).max())
    assert with_component(part, "pga", "geometric_mean")["pga"].values == pytest.approx([expected])
    turned = [spectral_acceleration(x * np.cos(a) + y * np.sin(a), 0.01, 0.5) for a in np.radians(range(180))]
    found = with_component(at_period(part, "spectral_acceleration", 0.5), "spectral_acceleration", "RotD50")
    assert found["spectral_acceleration"].values == pytest.approx([factor * np.median(turned)], rel=3e-3)


def test_the_hazard_uses_the_component_that_its_curves_are_for(study):
    stated, unstated = (power_laws([1e-4, 0], component=each) for each in ("rotd50", None))
    paired, single = (fragility(study, limits=0.01, component=each)["median"] for each in ("rotd50", None))
    assert paired != single
    assert quietly(study, stated, limits=0.01)["median"] == paired
    assert quietly(study, stated.curve("0,0"), limits=0.01)["median"] == paired
    assert quietly(study, unstated, limits=0.01, component="rotd50")["median"] == paired
    with pytest.warns(QuakewallWarning) as caught:
        assert displacement_hazard(study, unstated, limits=0.01)["median"] == single
    assert "--component rotd50" in str(caught[0].message)
    with pytest.raises(InputError, match="is for the RotD50"):
        displacement_hazard(study, stated, limits=0.01, component="geometric_mean")
    with pytest.raises(InputError, match="not for 'cav'"):
        fragility(study, limits=0.01, intensity="cav", component="rotd50")


def test_a_record_with_no_partner_is_left_out_and_named(run):
    tables = {"system": {"model": "block", "critical_coefficient": 0.1}, "analysis": {"newmark": {}}}
    study = run(records={"files": RECORDS[:3]}, **tables)
    with pytest.warns(QuakewallWarning, match="second horizontal component: q1-000"):
        assert fragility(study, limits=0.01, component="rotd50")["no_intensity"] == 2
    with pytest.raises(InputError, match="No two records"):
        fragility(study.isel(record=[2]), limits=0.01, component="rotd50")

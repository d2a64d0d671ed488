import io

import numpy as np
import pandas as pd
import xarray as xr

from quakewall.results.maps.hazard import joined, write_hazard_table
from quakewall.results.plots.maps import map_figure
from tests.results.statistics.shaken import LIMIT, shaken
from tests.results.statistics.sites.hazards import power_laws, quietly


def test_displacements_of_different_dimensions_share_a_table_and_a_figure():
    study = shaken(samples=1)
    own = study["newmark_displacement"]
    study["other_displacement"] = (own * xr.DataArray([1, 2], {"factor": [1.0, 2.0]})).assign_attrs(own.attrs)
    each = [
        quietly(study, power_laws([1e-4, 2e-4]), name, limits=LIMIT)
        for name in (own.name, "other_displacement")
    ]
    write_hazard_table(joined(each), text := io.StringIO())
    rates = (
        pd.read_csv(io.StringIO(text.getvalue()))
        .set_index(["variable", "factor", "site"])["annual_rate"]
        .sort_index()
    )
    np.testing.assert_allclose(rates["newmark_displacement", 2.0], each[0]["annual_rate"][:, 0])
    np.testing.assert_allclose(rates["other_displacement", 2.0], each[1]["annual_rate"][:, 1, 0])
    assert len(map_figure(joined(each)).axes) == 4 + 1

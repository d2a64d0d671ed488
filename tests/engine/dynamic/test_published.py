"""Against the dynamic analyses of Visone (2008) and Cattoni et al. (2019), and against OpenSeesPy."""

import numpy as np
import pytest

from tests.engine.dynamic import peer
from tests.engine.dynamic.driving import at_samples, shaken
from tests.engine.dynamic.published import TABLE_6_13, r07_movements, visone_row

ROWS = [
    pytest.param(case, marks=[pytest.mark.slow] * (number > 0), id="-".join(map(str, case)))
    for number, case in enumerate(TABLE_6_13)
]


@pytest.mark.parametrize("case", ROWS)
def test_default_settings_give_visones_table_6_13(run, reference_data, case):
    (drift, moment), (published_drift, published_moment) = (
        visone_row(run, reference_data, *case),
        TABLE_6_13[case],
    )
    assert 1 / 1.75 < drift / published_drift < 1.75
    assert moment == pytest.approx(published_moment, rel=0.2)


def test_a_yielding_embankment_moves_as_in_opensees(monkeypatch):
    theirs = np.loadtxt(peer.FIXTURE)

    def misfit():
        model, result = shaken(peer.embankment(), peer.MOTION, peer.STEP, viscosity="initial")
        ours = at_samples(model, result.crest[0], len(theirs), peer.STEP)
        return np.abs(ours - theirs).max() / np.abs(theirs).max()

    assert misfit() < 0.05
    # The comparison is one of plasticity: a tenth more strength spoils it.
    monkeypatch.setattr(peer, "STRENGTH", 1.1 * peer.STRENGTH)
    assert misfit() > 0.1


@pytest.mark.slow
def test_r07_moves_further_than_the_generalized_newmark_method_says(run, reference_data):
    """It holds the comparison in the docs. Cattoni's own record is not available."""
    rigid = r07_movements(run, reference_data, "generalized_newmark", "cattoni")
    walls, settlement = r07_movements(run, reference_data, "dynamic")
    assert rigid.max() < 0.001
    assert walls.min() > 0.05
    assert np.all(settlement < 0.1 * walls)

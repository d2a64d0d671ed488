from pathlib import Path

import numpy as np
import pytest

import quakewall
from quakewall.models.spectra.cyclic_table import read_cyclic_table
from tests.pages import follow
from tests.samples import short_records, write_at2


@pytest.mark.slow
def test_the_commands_lead_from_a_catalog_to_a_chart(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for record, name in zip(short_records(4), ("a1", "a2", "b1", "c1"), strict=True):
        write_at2(tmp_path / "motions" / f"{name}.AT2", record)
    follow("tutorials/regional-spectrum.md", command)

    # The saved bin holds the first three records of the catalog on the page.
    mean = quakewall.open_results("region.zarr").equivalent_cycles[:3].mean("record")
    np.testing.assert_allclose(read_cyclic_table("cycles.csv").cycles, mean)
    for store in ("check.zarr", "code.zarr"):
        np.testing.assert_allclose(quakewall.open_results(store).mean_cycles, mean)
    assert Path("region.png").read_bytes().startswith(b"\x89PNG")
    assert "Critical coefficient (g)" in Path("code.svg").read_text("utf-8")

    written = command("regional", "region.zarr", "-o", "x.csv", "--save", "y.csv").out
    assert sorted(written.splitlines()) == ["Wrote x.csv", "Wrote y.csv"]

    printed = command("regional", "region.zarr").out
    assert "some of the points" in printed
    assert len(printed.splitlines()) < 100 < len(command("regional", "region.zarr", "--csv").out.splitlines())

import tracemalloc

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from quakewall.results.statistics import summarize, summary
from quakewall.results.statistics.cases import streaming
from quakewall.results.statistics.estimators.distributions import LogHistogram
from tests.results.statistics.synthetic import results, wall_study

DIMENSIONS = ("record", "polarity", "scale_to_pga", "sample")


@pytest.fixture
def histograms(monkeypatch):
    """Treat every variable as too large to sort."""
    monkeypatch.setattr(summary, "EXACT_VALUES", 0)
    monkeypatch.setattr(summary, "EXACT_PER_CELL", 0)


@settings(max_examples=25)
@given(
    chunks=st.none() | st.tuples(st.integers(2, 6), st.integers(1, 2), st.integers(1, 3), st.integers(4, 10)),
    order=st.permutations(DIMENSIONS),
    over=st.sets(st.sampled_from(DIMENSIONS), min_size=1),
    block=st.integers(30, 300),
    tile=st.sampled_from([20_000, 2**28]),
)
def test_the_numbers_do_not_depend_on_chunks_blocks_or_axis_order(chunks, order, over, block, tile):
    dataset = wall_study(records=6, samples=10)
    expected = summarize(dataset, over=over, limits=0.05, fit=True)
    if chunks:
        dataset = dataset.chunk(dict(zip(DIMENSIONS, chunks, strict=True)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(streaming, "BLOCK_VALUES", block)
        patch.setattr(streaming, "TILE_BYTES", tile)
        found = summarize(dataset.transpose(*order), over=over, limits=0.05, fit=True)
    found, expected = (each.transpose(*sorted(each.dims)) for each in (found, expected))
    xr.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-15)


def test_intervals_do_not_depend_on_chunks(monkeypatch):
    dataset = wall_study(samples=300)
    options = {"limits": 0.1, "fit": True, "confidence": 0.95}
    expected = summarize(dataset, **options)
    monkeypatch.setattr(streaming, "BLOCK_VALUES", 1500)
    found = summarize(dataset.chunk(record=5, scale_to_pga=2, sample=70), **options)
    xr.testing.assert_allclose(found, expected, rtol=1e-8)


def test_a_histogram_keeps_its_stated_bound_and_the_rest_stays_exact(request):
    dataset = wall_study(samples=400)
    options = {"quantiles": np.linspace(0, 1, 201), "limits": [0, 0.1], "fit": True}
    exact = summarize(dataset, **options)
    request.getfixturevalue("histograms")
    binned = summarize(dataset, **options)
    bound = binned["quantiles"].attrs["relative_error"]
    assert bound == 0.001
    assert not binned["quantiles"].equals(exact["quantiles"])
    for name in ("quantiles", "fit_median", "fit_sigma"):
        np.testing.assert_allclose(binned[name], exact[name], rtol=bound)
    xr.testing.assert_equal(
        binned[["mean", "exceedance", "maximum"]], exact[["mean", "exceedance", "maximum"]]
    )


@pytest.mark.usefixtures("histograms")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_bound_holds_for_either_sign_over_seventy_decades(dtype):
    generator = np.random.default_rng(3)
    values = (10 ** generator.uniform(-36, 37, 5001) * generator.choice([-1, 1], 5001)).astype(dtype)
    levels = np.linspace(0, 1, 98)
    found = summarize(results(values, ["sample"]), quantiles=levels)["quantiles"]
    np.testing.assert_allclose(found, np.quantile(values, levels, method="inverted_cdf"), rtol=1e-3)


def test_merged_histograms_equal_one_of_all_the_values():
    values = np.random.default_rng(4).lognormal(size=(1, 2, 500))
    whole, first, second = LogHistogram(1), LogHistogram(1), LogHistogram(1)
    whole.add(values, np.array([1.0, 2.0]))
    first.add(values[:, :1], np.array([1.0]))
    second.add(values[:, 1:], np.array([2.0]))
    first.merge(second)
    np.testing.assert_equal(vars(next(first.ordered())), vars(next(whole.ordered())))


def test_each_chunk_is_read_once_and_its_status_only_if_it_has_a_failure(monkeypatch):
    status = np.zeros((6, 100), np.int8)
    status[4, 7] = 2
    dataset = results(np.ones((6, 100)), ["record", "sample"], status).chunk(record=1)
    reads = []

    def noted(block, label, block_id=None):
        reads.append((label, block_id[0]))
        return block

    for name, data in dataset.items():
        data.variable.data = data.data.map_blocks(noted, name, meta=np.empty((0, 0), data.dtype))
    monkeypatch.setattr(streaming, "BLOCK_VALUES", 100)
    assert summarize(dataset)["no_answer"].sum() == 1
    assert sorted(reads) == [*(("newmark_displacement", i) for i in range(6)), ("newmark_status", 4)]


def test_memory_does_not_grow_with_the_store(monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK_VALUES", 100_000)
    monkeypatch.setattr(streaming, "CPU_COUNT", 2)  # Each thread holds a block and a histogram.

    def peak(records):
        values = da.random.default_rng(5).random((records, 100_000), chunks=(1, -1), dtype=np.float32)
        dataset = xr.Dataset({"d": (("record", "sample"), values)})
        tracemalloc.start()
        median = summarize(dataset, "d", quantiles=0.5)["quantiles"].item()
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert median == pytest.approx(0.5, abs=0.002)
        return used

    peak(50)  # Loads the kernels.
    assert peak(200) < 200 * 100_000 * 4 / 5

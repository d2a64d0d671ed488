import pytest

from tests.pages import follow


@pytest.mark.slow
def test_the_commands_run_as_written_and_print_the_figures_quoted(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow("tutorials/probabilistic-study.md", command, {"csv": "site.csv"}) == 9

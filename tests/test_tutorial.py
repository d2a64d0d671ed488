from pathlib import Path

from tests.pages import follow


def test_the_commands_run_as_written_and_leave_the_files_named(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow("tutorials/first-wall.md", command) == 1
    assert all(
        Path(name).stat().st_size
        for name in ("section.png", "cantilever-trace.png", "cantilever.html", "cases.csv")
    )

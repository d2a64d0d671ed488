import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer

from docs import generate
from quakewall import Study, open_results
from quakewall.cli.main import app
from quakewall.studies.plan.assembly import plan_study

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("path", generate.PAGES)
def test_the_generated_pages_match_the_source(path):
    assert (ROOT / "docs" / path).read_text(encoding="utf-8") == generate.PAGES[path](), "run `make docs`"


@pytest.mark.slow
def test_a_model_is_added_as_one_file_and_one_folder(tmp_path):
    for folder in ("cli", "cluster", "engine", "models", "quakewall", "results", "studies"):
        shutil.copytree(ROOT / folder, tmp_path / folder)  # with the compiled kernels
    page = "docs/how-to/add-a-model.md"
    files = re.findall(
        r"Save this as `(.+?)`:\n\n```\w+\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL
    )
    for name, text in files:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    for line in code_blocks(page, "sh")[0].splitlines():
        done = subprocess.run(
            [sys.executable, "-m", *line.split()], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
    found = open_results(tmp_path / "sand.zarr")["critical_coefficient"]
    assert found.values == pytest.approx([0.087489, 0.176327], abs=1e-6)  # tan 5 and tan 10 degrees
    report = (tmp_path / "sand.html").read_text(encoding="utf-8")
    assert all(
        words in report for words in ("A skin of sand slides.", "The slope, at", "Only the surface moves")
    )


def test_the_study_file_example_is_valid():
    plan = plan_study(Study(tomllib.loads(code_blocks("docs/reference/study-file.md", "toml")[0])))
    assert [stage.name for stage in plan.stages][-3:] == ["newmark", "sdof", "cyclic_demand"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_option_named_exists(page):
    commands = typer.main.get_command(app).commands
    spans = re.findall(r"`quakewall [^`]+`", page.read_text(encoding="utf-8"))
    text = "\n".join([*code_blocks(page, "sh"), *spans])
    for line in re.findall(r"(?:^ *|`)quakewall ([a-z-]+\b[^`\n#>]*)", text, re.MULTILINE):
        name, *words = shlex.split(line)
        options = {option for parameter in commands[name].params for option in parameter.opts}
        assert {word for word in words if re.fullmatch(r"--?[a-z-]+", word)} <= options, line


@pytest.mark.parametrize(
    "block",
    [
        pytest.param(block, id=page.stem)
        for page in PAGES
        for block in code_blocks(page, "python")
        if "quakewall.engine" in block
    ],
)
def test_the_examples_on_arrays_run(block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(block, {})


def test_the_queue_settings_make_the_job_that_the_page_describes(command, tmp_path):
    (tmp_path / "site.toml").write_text(code_blocks("docs/how-to/cluster.md", "toml")[0].replace("ib0", "lo"))
    (tmp_path / "wall.toml").write_text(command("example", "wall").out)
    script = command("run", tmp_path / "wall.toml", "--cluster", tmp_path / "site.toml", "--job-script").out
    for line in ("#SBATCH -p compute", "--cpus-per-task=16", "-t 02:00:00", "module load python/3.12"):
        assert line in script


def test_the_readme_leads_to_every_page():
    linked = {
        ROOT / target for target in re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text("utf-8"))
    }
    assert set(PAGES[1:]) <= linked

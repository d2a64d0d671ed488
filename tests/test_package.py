import ast
import inspect
import os
import re
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import quakewall
from quakewall import models
from quakewall.models import BUILT_IN
from quakewall.studies.registry import built_in

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "engine": set(),
    "studies": {"engine"},
    "results": {"engine", "studies"},
    "cluster": {"studies", "results"},
    "models": {"engine", "studies", "results"},
    "quakewall": {
        "engine",
        "studies",
        "results",
        "cluster",
        "models",
        "reruns",
        "accessor",
        "figures",
        "cli",
        "_hooks",
        "_moved",
    },
    "cli": {"engine", "studies", "results", "cluster", "models", "reruns", "_hooks"},
}
GENERAL = ("studies", "results", "cluster")
NOT_MECHANICS = {
    f"quakewall.engine.{name}"
    for name in ("compiler.notice", "errors", "files.documents", "files.text", "status", "version")
}


def imports_of(folder):
    for path in (ROOT / folder).rglob("*.py"):
        package = ".".join(["quakewall", *path.parent.relative_to(ROOT).parts]).replace(
            "quakewall.quakewall", "quakewall"
        )
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{each.name}" for each in node.names) if base == "quakewall" else [base]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_each_folder_imports_only_those_below_it(folder):
    ours = {
        name.split(".")[1]
        for name in set(imports_of(folder)) - NOT_MECHANICS
        if name.startswith("quakewall.")
    }
    assert ours <= {folder, *MAY_IMPORT[folder]}


@pytest.mark.parametrize("folder", GENERAL)
def test_the_general_folders_name_no_model(folder):
    names = {model.name for model in BUILT_IN} | {"pushover", "excavation", "whitman", "oscillator"}
    common = "block", "slope"  # words that name a model only in quotes
    names = {f"['\"]{name}['\"]" if name in common else name for name in names}
    pattern = re.compile(f"(?<![a-z])({'|'.join(names)})(?![a-z])", re.IGNORECASE)
    files = (path for path in (ROOT / folder).rglob("*") if path.suffix in (".py", ".html", ".css"))
    found = {path.relative_to(ROOT): pattern.findall(path.read_text(encoding="utf-8")) for path in files}
    assert {path: words for path, words in found.items() if words} == {}


def test_no_general_folder_holds_more_than_16_modules():
    counts = Counter(path.parent for folder in GENERAL for path in (ROOT / folder).rglob("*.py"))
    assert max(counts.values()) <= 16, counts.most_common(1)


def test_all_that_a_model_defers_exists():
    for model in built_in():
        shown = model.presentation
        functions = [*shown.notes, *shown.warnings, *shown.statistics.values(), *shown.exports.values()]
        functions += [part.blocks for part in shown.report] + [shown.drawing and shown.drawing.draw]
        functions += [each for plot in shown.plots.values() for each in (plot.draw, plot.statistic)]
        assert all(inspect.isfunction(inspect.unwrap(each)) for each in filter(None, functions))
        assert model.name == "records" or (ROOT / "docs" / shown.method.page).is_file()


def test_each_model_is_where_the_index_says():
    for family, names in models._HOLDS.items():
        assert set(names.split()) <= {each.name for each in getattr(models, family).MODELS}
    assert all(models.named(each.name) is each for each in built_in())


def test_help_and_the_models_import_nothing_heavy():
    program = (
        "import sys, quakewall.cli.main; print(sorted({'numpy', 'xarray'} & set(sys.modules)));"
        "from quakewall.models import BUILT_IN;"
        "print(sorted({'matplotlib', 'jinja2', 'xarray', 'pint'} & {*sys.modules}))"
    )
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n[]\n"
    )


def test_the_engine_works_on_plain_arrays():
    assert not {name.split(".")[0] for name in imports_of("engine")} & {
        "dask",
        "distributed",
        "xarray",
        "zarr",
    }


def test_every_public_name_resolves():
    assert [getattr(quakewall, name).__name__ for name in quakewall.__all__] == quakewall.__all__


def test_the_wheel_holds_every_module_and_example(tmp_path):
    source = tmp_path / "source"
    for folder in MAY_IMPORT:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = {
            name.removeprefix("quakewall/") for name in wheel.namelist() if name.startswith("quakewall/")
        }
    assert packed == {name.removeprefix("quakewall/") for name in expected}


def test_a_kernel_compiles_where_no_cache_can_be_written(tmp_path):
    # A file in the place of each cache folder blocks it even for root.
    (tmp_path / "__pycache__").touch()
    (tmp_path / "double.py").write_text(
        "from quakewall.engine.jit import kernel\n@kernel\ndef twice(x):\n    return 2 * x\nprint(twice(21))"
    )
    blocked = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "__pycache__"))
    done = subprocess.run(
        [sys.executable, "double.py"], cwd=tmp_path, env=os.environ | blocked, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("42\n", "")


def test_any_family_or_shared_module_can_be_the_first_imported():
    """A worker starts from whichever holds its step."""
    files = {*(ROOT / "models").glob("*/__init__.py"), *(ROOT / "models").glob("shared/*.py")}
    program = """
import importlib, sys
for first in sys.argv[1:]:
    for name in [name for name in sys.modules if name.startswith("quakewall.models")]:
        del sys.modules[name]
    importlib.import_module(f"quakewall.models.{first}".removesuffix(".__init__"))
"""
    names = [f"{path.parent.name}.{path.stem}" for path in sorted(files)]
    done = subprocess.run([sys.executable, "-c", program, *names], capture_output=True, text=True)
    assert done.stderr == ""

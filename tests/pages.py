"""Following a how-to page as a user would."""

import re
import shlex
from pathlib import Path

import pytest

DOCS = Path(__file__).parent.parent / "docs"
STEP = re.compile(
    r"```(\w+)\n(.*?)```|Write `(mean = [\d.]+)`|`(\d+\.\d+)`|Save this as `([\w.]+)`", re.DOTALL
)


def follow(page, command, files=()):
    """Write a page's files and run its commands in the current folder. Gives the count of figures checked.

    A block is saved under the name in the "Save this as" before it, or else the one that `files` gives its
    language, which a block of analyses alone is added to. A figure in code quotes must be among those that
    the last commands printed.
    """
    files, printed, quoted, name = dict(files), "", 0, None
    for language, text, edit, figure, named in STEP.findall((DOCS / page).read_text(encoding="utf-8")):
        if named:
            name = named
        elif language == "sh":
            printed = ""
            for line in text.splitlines():
                program, *arguments = shlex.split(line)
                done = command(*arguments)
                assert (program, done.status) == ("quakewall", 0), done.err
                assert "Warning" not in done.err
                printed += done.out
        elif language == "python":
            exec(text, {})
        elif language == "toml" and text.startswith("[analysis.") and not name:
            Path(files[language]).write_text(
                Path(files[language]).read_text("utf-8") + text, encoding="utf-8"
            )
        elif language:
            files[language], name = name or files[language], None
            Path(files[language]).write_text(text, encoding="utf-8")
        elif edit:
            study = Path(files["toml"])
            study.write_text(re.sub(r"mean = [\d.]+", edit, study.read_text("utf-8")), encoding="utf-8")
        else:
            half_a_digit = 0.51 * 10 ** -len(figure.partition(".")[2])
            numbers = map(float, re.findall(r"\d+\.\d+", printed))
            assert pytest.approx(float(figure), abs=half_a_digit) in numbers, f"{figure} not in\n{printed}"
            quoted += 1
    return quoted

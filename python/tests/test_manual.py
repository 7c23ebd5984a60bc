import inspect
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import ifcxml
import pytest
from conftest import DATA

ROOT = Path(DATA).parent
PAGES = [*ROOT.glob("docs/*.md"), ROOT / "README.md", ROOT / "python/README.md"]


@pytest.mark.parametrize(
    "page", [it for it in PAGES if "```python" in it.read_text()], ids=lambda it: it.name
)
def test_the_manuals_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(DATA, tmp_path / "testdata")
    monkeypatch.chdir(tmp_path)
    names = {}
    blocks = re.findall(r"```(\w+)\n(.*?)```\n(?:\n```text\n(.*?)```)?", page.read_text(), re.DOTALL)
    for language, code, shown in blocks:
        # An example may read the table that a command before it has written.
        for line in code.splitlines() if language == "sh" else []:
            if line.endswith(".parquet"):
                subprocess.run([sys.executable, "-m", *shlex.split(line)], check=True)
        if language == "python":
            exec(code, names)  # noqa: S102
            printed = capsys.readouterr().out
            assert printed == shown or not shown


def test_everything_public_has_a_docstring():
    owners = [getattr(ifcxml, name) for name in ifcxml.__all__]
    members = [(name, it) for owner in owners if inspect.isclass(owner) for name, it in vars(owner).items()]
    assert [
        name for name, it in members if not name.startswith("_") and inspect.isroutine(it) and not it.__doc__
    ] == []
    assert all(owner.__doc__ for owner in owners if callable(owner))

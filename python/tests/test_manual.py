import inspect
import re
import shutil
from pathlib import Path

import ifcxml
from conftest import DATA


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "testdata")
    monkeypatch.chdir(tmp_path)
    for page in "README.md", "docs/python.md":
        examples = re.findall(r"```python\n(.*?)```", (Path(DATA).parent / page).read_text(), re.DOTALL)
        assert examples
        exec("\n".join(examples), {})  # noqa: S102


def test_everything_public_has_a_docstring():
    owners = [getattr(ifcxml, name) for name in ifcxml.__all__]
    members = [(name, it) for owner in owners if inspect.isclass(owner) for name, it in vars(owner).items()]
    assert [
        name for name, it in members if not name.startswith("_") and inspect.isroutine(it) and not it.__doc__
    ] == []
    assert all(owner.__doc__ for owner in owners if callable(owner))

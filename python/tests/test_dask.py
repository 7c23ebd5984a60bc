import os
import signal
import warnings
import zipfile

import dask
import fsspec
import ifcxml
import ifcxml.dask
import pyarrow.parquet
import pytest
from conftest import CABIN, IDS, PLANT, command
from distributed import Client, LocalCluster, WorkerPlugin

BROKEN = {100, 555, 999}


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    """A thousand different files in four formats, of which a few are cut short."""
    folder = tmp_path_factory.mktemp("models")
    sources = [ifcxml.open(CABIN), ifcxml.open(PLANT)]
    for number in range(1000):
        model = sources[number // 4 % 2]
        model.by_type("IfcElement")[0].set_property("Batch", "Number", number)
        path = folder / f"{number:04}.{['ifc', 'ifcxml', 'json', 'ifczip'][number % 4]}"
        model.save(path)
        if number in BROKEN:
            path.write_bytes(path.read_bytes()[:700])
    return folder


@pytest.fixture(scope="module")
def expected(models, tmp_path_factory):
    target = tmp_path_factory.mktemp("expected") / "a.parquet"
    exported = command("export", *sorted(models.iterdir()), "--table", "properties", "-o", target)
    assert "only 997 of 1000" in exported.stderr
    return pyarrow.parquet.read_table(target)


@pytest.fixture
def client():
    settings = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **settings) as cluster,
        Client(cluster) as own,
    ):
        yield own


def rows_in(folder, expected):
    parts = sorted(folder.glob("part.*.parquet"), key=lambda it: int(it.name.split(".")[1]))
    return pyarrow.concat_tables(map(pyarrow.parquet.read_table, parts)).cast(expected.schema)


def to_parquet(models, folder):
    frame = ifcxml.dask.read_table(models / "*", "properties")
    assert frame.npartitions == 16
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame.to_parquet(folder, write_index=False)
    return {it.message.path for it in caught if getattr(it.message, "kind", None) == "unreadable"}


@pytest.mark.filterwarnings("default::ifcxml.IfcWarning")
def test_a_cluster_writes_the_rows_of_export(client, models, expected, tmp_path):
    unreadable = to_parquet(models, tmp_path)
    assert rows_in(tmp_path, expected).equals(expected)
    assert {int(os.path.basename(path)[:4]) for path in unreadable} == BROKEN


class KillOnce(WorkerPlugin):
    """Kills the first worker that starts a third task, with what it has in memory."""

    def __init__(self, mark):
        self.mark = mark
        self.started = 0

    def transition(self, key, start, finish, **_):
        self.started += finish == "executing"
        if self.started == 3:
            try:
                self.mark.touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.filterwarnings("default::ifcxml.IfcWarning")
def test_a_cluster_finishes_when_a_worker_is_killed(client, models, expected, tmp_path):
    client.register_plugin(KillOnce(tmp_path / "killed"))
    to_parquet(models, tmp_path / "out")
    assert (tmp_path / "killed").exists()
    assert rows_in(tmp_path / "out", expected).equals(expected)


def test_an_unreadable_file_is_a_finding_or_on_request_an_error(models):
    paths = [CABIN, models / "0100.ifc", models / "none.ifc"]
    frame = ifcxml.dask.validate(paths, ids=IDS)
    found = frame.compute()
    assert list(found["kind"]) == ["ids", "ids", "not_checked", "not_checked"]
    assert list(found["file"])[1:] == list(map(str, paths)) and found.dtypes.equals(frame.dtypes)
    with pytest.raises(ifcxml.ReadError, match="0100"):
        ifcxml.dask.read_table(paths, "elements", errors="raise").compute()


def test_a_file_that_two_patterns_match_is_read_once():
    assert len(ifcxml.dask.read_table([CABIN, CABIN.with_suffix(".if*")], "elements")) == 7
    assert len(ifcxml.dask.read_table(CABIN, "elements", select={"id": []})) == 0


def test_any_file_system_serves():
    for name in "a", "b":
        fsspec.filesystem("memory").pipe(f"/models/{name}.ifc", CABIN.read_bytes())
    frame = ifcxml.dask.read_table(
        "memory://models/*.ifc", "elements", select={"entity": "IfcDoor"}, partition_size=1
    )
    assert frame.npartitions == 2
    assert list(frame["file"].compute()) == ["memory:///models/a.ifc", "memory:///models/b.ifc"]


def test_a_changed_file_is_read_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frames = []
    for source in CABIN, CABIN, PLANT:
        if source == PLANT or not frames:
            (tmp_path / "a[1].ifc").write_bytes(source.read_bytes())
        frames.append(ifcxml.dask.read_table("a[1].ifc", "elements"))
    first, again, changed = map(dask.base.tokenize, frames)
    assert first == again != changed
    assert set(frames[2]["file"].compute()) == {"a[1].ifc"}


def test_a_mistake_is_refused_before_anything_is_computed(tmp_path):
    cases = [
        (FileNotFoundError, (tmp_path / "*.ifc", "elements"), {}),
        (ValueError, (CABIN, "schedule"), {}),
        (ValueError, (CABIN, "doors"), {}),
        (ValueError, (CABIN, "elements"), {"errors": "ignore"}),
        (ValueError, (CABIN, "elements"), {"open_options": {"schema": "IFC9"}}),
        (ifcxml.Error, (CABIN, "elements"), {"select": {"entity": "IfcDor"}}),
    ]
    for error, arguments, options in cases:
        with pytest.raises(error):
            ifcxml.dask.read_table(*arguments, **options)


def test_a_file_in_an_archive_is_named_with_its_archive(tmp_path):
    for archive in ["a.zip", "b.zip"]:
        with zipfile.ZipFile(tmp_path / archive, "w") as packed:
            packed.write(CABIN, "cabin.ifc")
    urls = [f"zip://*.ifc::{tmp_path / archive}" for archive in ["a.zip", "b.zip"]]
    names = ifcxml.dask.read_table(urls, "elements").compute(scheduler="synchronous").file.unique()
    assert list(names) == [url.replace("*", "cabin") for url in urls]


def test_a_table_passes_over_geometry_unless_it_is_strict(tmp_path):
    path = tmp_path / "bent.ifc"
    path.write_text(CABIN.read_text().replace("(450.,70.)", "('wide',70.)"))
    with warnings.catch_warnings(action="error"):
        assert len(ifcxml.dask.read_table(path, "elements").compute(scheduler="sync")) > 0
    strictly = ifcxml.dask.read_table(path, "elements", errors="raise", open_options={"strict": True})
    with pytest.raises(ifcxml.ReadError, match="wide"):
        strictly.compute(scheduler="sync")


def test_findings_have_their_elements_and_with_a_baseline_their_status():
    found = ifcxml.dask.validate(CABIN, ids=IDS).compute()
    assert found["element_global_id"].equals(found["global_id"]) and "status" not in found
    assert list(found["element_count"]) == [1, 1] and found["requirement"].notna().all()
    compared = ifcxml.dask.validate(CABIN, ids=IDS, baseline=CABIN).compute()
    assert list(compared["status"]) == ["remaining", "remaining"]

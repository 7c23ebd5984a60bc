import datetime
import io
import pickle

import duckdb
import ifcxml
import ifcxml.dask
import pandas
import polars
import pyarrow
import pytest
from conftest import CABIN

RATING = "Pset_DoorCommon.FireRating"


def test_a_query_selects_here_and_in_dask(cabin, door):
    assert cabin.select("IfcDoor, OverallWidth>=0.9m") == [door]
    assert cabin.select(["IfcSlab", "IfcDoor"], storey="Ground floor") == [door]
    with pytest.raises(ifcxml.Error, match="perhaps Name") as caught:
        cabin.select("IfcDoor, Nme=x")
    assert caught.value.column == 10
    with pytest.warns(ifcxml.IfcWarning, match="cannot be compared"):
        assert cabin.select(f"IfcDoor, {RATING}>30") == []
    rows = ifcxml.dask.read_table(CABIN, "elements", select="IfcWall, Name*=West").compute()
    assert list(rows["name"]) == ["West wall"]


@pytest.mark.parametrize(
    "as_frame",
    [lambda it: it, pyarrow.table, polars.DataFrame, ifcxml.Table.to_pandas, duckdb.from_arrow],
)
def test_any_arrow_table_is_applied(cabin, door, as_frame):
    assert cabin.apply(as_frame(cabin.table("schedule", include_types=True))) == ([], [])
    before = cabin.table("schedule", columns=["Tag", "OverallWidth", RATING])
    door.OverallWidth = 1000
    changes = cabin.apply(as_frame(before)).changes
    assert [(it.column, it.old, it.new) for it in changes] == [("OverallWidth", "1000 mm", "900 mm")]
    assert door.OverallWidth == 900


def test_a_pandas_frame_may_mix_types_and_be_indexed_by_global_id(cabin, door):
    frame = cabin.table("schedule", door, columns=["Tag", RATING]).to_pandas().astype(object)
    frame = frame.set_index("global_id")
    frame.loc[door.GlobalId] = [None, 60]
    frame["Pset_Warranty.WarrantyStartDate"] = pandas.Timestamp("2026-01-02")
    assert len(cabin.apply(frame, dry_run=True).changes) == 3 and door.Tag == "D-01"
    cabin.apply(frame)
    assert door.Tag is None and door.psets["Pset_DoorCommon"]["FireRating"] == "60"
    assert door.psets["Pset_Warranty"] == {"WarrantyStartDate": "2026-01-02"}


def test_a_refused_cell_stops_everything_unless_it_is_lossy(cabin, door, tmp_path):
    text = f"global_id;Tag;OverallWidth\n{door.GlobalId};D-02;n/a\nx;D-03;\n"
    with pytest.raises(ifcxml.SheetError, match="C2") as caught:
        cabin.apply(io.StringIO(text))
    assert [it.cell for it in caught.value.refusals] == ["C2", "A3"] and door.Tag == "D-01"
    assert pickle.loads(pickle.dumps(caught.value)).refusals == caught.value.refusals
    (tmp_path / "doors.csv").write_text(text)
    with pytest.warns(ifcxml.IfcWarning, match="were refused"):
        assert len(cabin.apply(tmp_path / "doors.csv", lossy=True).refusals) == 2
    assert door.Tag == "D-02"
    with pytest.raises(TypeError):
        cabin.apply([1])


@pytest.mark.parametrize(
    ("value", "type_name", "text"),
    [
        (datetime.date(2026, 1, 2), "IfcDate", "2026-01-02"),
        (
            datetime.datetime(2026, 1, 2, 8, tzinfo=datetime.timezone.utc),
            "IfcDateTime",
            "2026-01-02T08:00:00+00:00",
        ),
        (datetime.time(8, 30), "IfcTime", "08:30:00"),
        (datetime.timedelta(days=2, seconds=90.5), "IfcDuration", "P2DT90.5S"),
        (datetime.timedelta(seconds=-30), "IfcDuration", "-P0DT30S"),
    ],
)
def test_dates_and_times_are_values(cabin, door, value, type_name, text):
    door.set_property("Site", "When", value)
    row = next(it for it in cabin.table("properties", door) if it["set"] == "Site")
    assert (row["value_type"], row["value"]) == (type_name, text)
    assert not cabin.validate(concepts=True).findings


def test_a_wide_schedule_has_every_value_in_its_place():
    model = ifcxml.Model()
    walls = [model.create_entity("IfcWall") for _ in range(3000)]
    for at, wall in enumerate(walls):
        wall.set_property("S", f"P{at % 2500}", at if at % 2 else str(at))
    table = model.table("schedule")
    arrow = pyarrow.table(table)
    arrow.validate(full=True)
    assert arrow["S.P7"].num_chunks > 1 and arrow.shape == (3000, 2507)
    assert arrow["S.P7"].drop_null().to_pylist() == [7, 2507]
    assert arrow["S.P2498"].to_pylist().index("2498") == 2498
    assert [at for at, row in enumerate(table) if row["S.P8"]] == [8, 2508]

import gc
import pickle

import duckdb
import ifcxml
import pandas
import polars
import pyarrow
import pytest
from conftest import cabin_with


def test_every_reader_takes_a_table_directly(cabin):
    table = cabin.table("properties")
    rows = list(table)
    assert len(rows) == len(table) > 0
    assert pyarrow.table(table).to_pylist() == polars.DataFrame(table).to_dicts() == rows
    assert pyarrow.schema(table).field("si_number").type == pyarrow.float64()
    assert duckdb.sql('SELECT * FROM "table"').fetchall() == [tuple(row.values()) for row in rows]
    assert pandas.DataFrame.from_arrow(table).equals(table.to_pandas())
    assert list(pickle.loads(pickle.dumps(table))) == rows


def test_a_table_outlives_its_model_and_ignores_later_edits(cabin, door):
    table = cabin.table("elements", [door])
    cabin.remove_deep(door)
    reader = pyarrow.RecordBatchReader.from_stream(table)
    del table
    gc.collect()
    assert reader.read_all()["name"].to_pylist() == ["Front door"]


def test_an_empty_table_has_its_columns(cabin):
    for name in "elements", "properties", "materials", "relations", "schedule":
        empty = pyarrow.table(cabin.table(name, []))
        assert (empty.num_rows, empty.column_names[:2]) == (0, ["file", "id"])
    with pytest.raises(ValueError, match="use elements"):
        cabin.table("doors")


def test_a_large_table_comes_in_batches():
    walls = "".join(f"#{n}=IFCWALL('{n:022}',$,'{n}',$,$,$,$,$,$);" for n in range(1000, 141_000))
    model = ifcxml.open(cabin_with("#104", walls))
    table = pyarrow.table(model.table("elements"))
    table.validate(full=True)
    assert len(table.to_batches()) == 3
    assert table["name"].to_pylist()[:140_000] == [str(n) for n in range(1000, 141_000)]


def test_a_name_from_the_model_cannot_break_the_stream(cabin, door):
    door.set_property("A\0", "B", 1.5)
    assert pyarrow.table(cabin.table("schedule", door))["A\ufffd.B"].to_pylist() == [1.5]

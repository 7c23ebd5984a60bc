import os
import subprocess
import sys
from pathlib import Path

import ifcxml
import pytest

DATA = Path(__file__).parents[2] / "testdata"
CABIN = DATA / "cabin.ifc"
PLANT = DATA / "plant-room.ifcxml"
IDS = DATA / "cabin.ids"
COMMAND = Path(sys.executable).with_name("ifcxml")


def command(*arguments):
    """Runs the command that the wheel installed."""
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, check=False)


def cabin_with(members, more):
    """The cabin, with more instances, and with more members in the property set of the door's type."""
    text = CABIN.read_text().replace("(#101,#102)", f"(#101,#102,{members})")
    return text.replace("DATA;", "DATA;" + more).encode()


@pytest.fixture
def cabin():
    return ifcxml.open(CABIN)


@pytest.fixture
def door(cabin):
    return cabin.by_type("IfcDoor")[0]


@pytest.fixture(scope="session")
def corpus():
    """The readable files. Without the reference material, leave these tests out with -k 'not corpus'."""
    root = Path(os.environ["IFCXML_SHARED"]) / "corpus"
    table = Path(__file__).parents[2] / "conformance/data/expected.tsv"
    rows = [line.split("\t") for line in table.read_text().splitlines()[1:]]
    paths = [root / row[0] for row in rows if row[3] == "read"]
    assert len(paths) > 50
    return paths

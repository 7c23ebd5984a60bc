import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import ifcxml
import pytest
from conftest import cabin_with


@pytest.fixture(scope="module")
def data():
    walls = (f"#{n}=IFCWALL('{n:022}',$,'{n}',$,$,$,$,$,$);" for n in range(1000, 1_500_000))
    return cabin_with("#104", "".join(walls))


@pytest.fixture(scope="module")
def large(data):
    return ifcxml.open(data)


def test_another_thread_runs_during_a_long_call(large):
    started, has_run = threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: started.wait() and has_run.set())
    before = sys.getswitchinterval()
    thread.start()
    # No thread is now made to give way, so the other runs only if the call lets it.
    sys.setswitchinterval(1000)
    try:
        started.set()
        large.validate()
        assert has_run.is_set()
    finally:
        sys.setswitchinterval(before)


def test_ctrl_c_stops_a_save_and_leaves_the_old_file(large, tmp_path):
    path = tmp_path / "a.ifcxml"
    path.write_text("old")
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.01)
            large.save(path)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert [it.read_text() for it in tmp_path.iterdir()] == ["old"]
    assert large.by_id(70).Name == "Front door"


def test_threads_may_edit_and_read_one_model(cabin, door):
    def work(number):
        door.set_property("Threads", f"P{number}", number)
        made = cabin.create_entity("IfcMaterial", Name=str(number))
        return cabin.validate().is_valid and len(cabin.table("properties")) > 0 and made.Name == str(number)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(200)))
    assert door.psets["Threads"] == {f"P{number}": number for number in range(200)}


def test_a_limit_on_threads_changes_no_result(data, large):
    with pytest.raises(ValueError, match="at least 1"):
        ifcxml.set_thread_limit(0)
    ifcxml.set_thread_limit(1)
    try:
        assert len(ifcxml.open(data)) == len(large)
    finally:
        ifcxml.set_thread_limit(None)

"""The command with a terminal for its output, which the Rust tests cannot give it without a further crate."""

import os
import pty
import subprocess
import sys

import pytest

MODEL = r"""ISO-10303-21;HEADER;FILE_NAME('\X\1B[2J','',(''),(''),'\X\9B2J','','');FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
#1=IFCPROJECT('0000000000000000000001',$,'\X\1B]0;title\X\07 \X\9B2J \X2\202E\X0\',$,$,$,$,$,$);
#2=IFCWALL('2',$,'\X\1B[2J \X\9B2J \X\0D \X2\202E\X0\',$,$,$,$,$,$);ENDSEC;END-ISO-10303-21;"""


def on_a_terminal(arguments):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "NO_COLOR": "1"}
    child = subprocess.Popen(
        [sys.executable, "-m", "ifcxml", *arguments], stdout=theirs, stderr=theirs, env=environment
    )
    os.close(theirs)
    shown = b""
    try:
        while piece := os.read(ours, 4096):
            shown += piece
    except OSError:
        # Linux reports the end of a terminal's output as an error.
        pass
    child.wait()
    os.close(ours)
    return shown.decode().replace("\r\n", "\n")


@pytest.mark.parametrize(
    "arguments",
    [
        "export MODEL --table elements",
        "export MODEL --table elements --to jsonl",
        "convert MODEL - --lossy",
        "convert MODEL - --to json",
        "info MODEL",
        "info MODEL --format json",
        "show MODEL 2",
        "validate MODEL",
        "validate MODEL --format json",
    ],
)
def test_nothing_in_a_model_steers_the_terminal(tmp_path, arguments):
    (tmp_path / "model.ifc").write_text(MODEL)
    shown = on_a_terminal(arguments.replace("MODEL", str(tmp_path / "model.ifc")).split())
    assert "2J" in shown
    assert not set(shown) & set("\x1b\x07\r\x9b\u202e")

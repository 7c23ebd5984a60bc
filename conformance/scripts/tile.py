"""Make a large ifcXML file from a real one by repeating its instances under new ids.

usage: tile.py IN.ifcxml COPIES OUT.ifcxml

GlobalIds and the names of objects differ between copies; other values repeat, which flatters
string interning. Property sets keep their names, so that checks still find them.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path

GUID_DIGITS = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$"
ID = re.compile(rb'(\s(?:id|h?ref)=")i(\d+)"')
GUID = re.compile(rb'(GlobalId(?:="|>)[0-3])(..)')
NAME = re.compile(
    rb'(<(?:\w+:)?(?:IfcPropertySet|IfcElementQuantity) [^>]*>)|(GlobalId="[^"]*" Name="(?!Pset_|Qto_)|</GlobalId>\s*<Name>)'
)


def copy(body: bytes, number: int, stride: int) -> bytes:
    def shifted(digits: bytes) -> bytes:
        value = (GUID_DIGITS.find(digits[:1]) * 64 + GUID_DIGITS.find(digits[1:]) + number) % 4096
        return bytes((GUID_DIGITS[value // 64], GUID_DIGITS[value % 64]))

    body = ID.sub(lambda m: b'%si%d"' % (m[1], int(m[2]) + number * stride), body)
    body = GUID.sub(lambda m: m[1] + shifted(m[2]), body)
    return NAME.sub(lambda m: m[1] or m[2] + b"%d " % number, body)


def main(source: str, copies: str, target: str) -> None:
    text = Path(source).read_bytes()
    first = re.search(rb"<(\w+:)?Ifc[A-Z]", text)
    last = re.search(rb"</(\w+:)?(uos|ifcXML)>", text)
    if not first or not last:
        sys.exit(f"{source}: not ifcXML")
    body = text[first.start() : last.start()]
    stride = 1 + max((int(number) for _, number in ID.findall(body)), default=0)
    with open(target, "wb") as out:
        out.write(text[: first.start()])
        out.writelines(copy(body, number, stride) for number in range(int(copies)))
        out.write(text[last.start() :])


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])

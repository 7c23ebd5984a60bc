"""Do two IFC files (ifcXML, STEP or ifcZIP) hold the same instances?

usage: same_model.py A B     exit 0 if they do, 1 with the differences if not
       same_model.py A       print A's schema and instance count

Ids, order, nesting and the header are ignored; values are compared exactly, except that
an empty aggregate, an empty number and a NaN count as unset, and -0.0 as 0.0.
"""

from __future__ import annotations

import sys
from collections import Counter
from pathlib import Path

from ifc_graph import Graph, load


def differences(a: Graph, b: Graph) -> list[str]:
    """One line per unmatched instance, those with the fewest references first."""
    sides = {"A": a.described(), "B": b.described()}
    counts = {side: Counter(digest for digest, _, _ in rows) for side, rows in sides.items()}
    lines = []
    for side, other in ("AB", "BA"):
        extra = counts[side] - counts[other]
        for digest, name, texts in sides[side]:
            if extra[digest] > 0:
                extra[digest] -= 1
                lines.append(f"only in {side}: {name} " + " ".join(f"{k}={v}" for k, v in texts.items()))
    return sorted(lines, key=lambda line: (line.count("#"), line[11:]))


def main(paths: list[str]) -> int:
    if len(paths) not in (1, 2):
        print(__doc__, file=sys.stderr)
        return 2
    graphs = [load(Path(path)) for path in paths]
    if len(graphs) == 1:
        print(graphs[0].schema, len(graphs[0].nodes))
        return 0
    lines = differences(*graphs)
    for line in lines[:10]:
        print(line[:400])
    print(f"{len(graphs[0].nodes)} and {len(graphs[1].nodes)} instances, {len(lines)} unmatched")
    return 1 if lines else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

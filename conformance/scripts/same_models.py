"""Runs same_model.py on many pairs in one process.

usage: same_models.py A B [A B ...]    prints one line a pair: "same", or the first difference
"""

from __future__ import annotations

import functools
import multiprocessing
import sys
from pathlib import Path

from ifc_graph import load
from same_model import differences

cached_load = functools.lru_cache(maxsize=2)(load)


def verdict(pair: tuple[str, str]) -> str:
    try:
        lines = differences(cached_load(Path(pair[0])), cached_load(Path(pair[1])))
    except Exception as error:  # noqa: BLE001 - the checker's refusal is a verdict too
        lines = [f"cannot compare: {error!r}"]
    return " | ".join(line[:300] for line in lines[:2]).replace("\n", " ") or "same"


if __name__ == "__main__":
    with multiprocessing.Pool() as pool:
        print(*pool.map(verdict, list(zip(sys.argv[1::2], sys.argv[2::2])), chunksize=3), sep="\n")

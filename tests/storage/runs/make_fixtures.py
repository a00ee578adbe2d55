"""Write the sample files of a new format version: `python -m tests.storage.runs.make_fixtures`.

Those of a released version must never be written again. Version 1's hold every kind of record.
A file has the lowest version that can hold it, so list runs that use the new version's fields.
"""

import json
from pathlib import Path

import biso_viz as bv
from biso_viz.storage.runs.schema import SCHEMA
from tests.own_steps.steps import timid

RUNS = {
    "modified": (bv.simulate("terraces", 8, 64, 0.01), {"zeta": 0.01, "steps": {"pivot": timid}})
}

if __name__ == "__main__":
    folder = Path(__file__).parent / f"version-{SCHEMA.version}"
    folder.mkdir()
    expected = {}
    for name, (problem, options) in RUNS.items():
        ranking = bv.rank(problem, **options)
        bv.save(ranking, folder / f"{name}.biso", problem)
        expected[name] = {"leaves": ranking.leaves, "certain": int(ranking.certain.sum())}
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")

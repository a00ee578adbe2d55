"""Write the sample files of a new format version: `python -m tests.storage.runs.make_fixtures`.

Those of a released version must never be written again. Between them they hold every record.
A file has the lowest version that can hold it, so add a run that uses the new version's fields.
"""

import json
from pathlib import Path

import biso_viz as bv
from biso_viz.storage.runs.schema import SCHEMA

PAPER = {"preset": "paper", "zeta": 1e-4, "rounds": 1}
RUNS = {
    "practical": (bv.simulate("terraces", 8, 64, 0.03), {}),
    "paper": (bv.simulate("cliff", 4, 8, 1e-4, samples=bv.samples_needed(4, 1)), PAPER),
    "partial": (bv.simulate("cliff", 4, 8, 1e-4, lam=1), PAPER),
    "pairwise": (bv.simulate("cliff", 4, 8, 0.01), {"method": "pairwise"}),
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

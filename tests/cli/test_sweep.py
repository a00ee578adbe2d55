import threading

import pandas as pd
import pytest
from typer.testing import CliRunner

from biso_viz.cli import app
from biso_viz.experiments.sweeps.shipped import SHIPPED

TINY = ["--values", "16,32", "--instances", "cliff", "--repeats", "2", "--jobs", "1"]


def sweep(*arguments):
    return CliRunner().invoke(app, ["sweep", *map(str, arguments)])


def test_a_stopped_sweep_resumes_and_reports(tmp_path, monkeypatch):
    # On a busy machine, a timer's thread may get no turn before the sweep has finished.
    monkeypatch.setattr(threading.Timer, "start", lambda timer: None)
    options = [*TINY, "-o", tmp_path / "run.jsonl", "--csv", tmp_path / "run.csv"]
    stopped = sweep(*options, "--time-limit", 0)
    assert stopped.exit_code == 130
    assert "resumes" in stopped.stderr
    finished = sweep(*options, "--html", tmp_path / "run.html")
    assert finished.exit_code == 0
    assert "slope" in finished.stdout
    assert len(pd.read_csv(tmp_path / "run.csv")) == 2 * 2 * 3
    assert "Fitted slope" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_a_time_limit_stops_the_sweep_when_its_timer_fires(monkeypatch):
    monkeypatch.setattr(threading.Timer, "start", lambda timer: timer.function())
    assert sweep(*TINY, "--time-limit", 3600).exit_code == 130


def test_a_table_never_lands_on_another_name_of_the_results(tmp_path):
    results, table = tmp_path / "run.jsonl", tmp_path / "run.csv"
    assert sweep(*TINY, "-o", results).exit_code == 0
    before = results.read_bytes()
    table.hardlink_to(results)
    assert sweep(*TINY, "-o", results, "--csv", table).exit_code == 2
    assert results.read_bytes() == before


def test_the_help_names_every_shipped_sweep():
    text = "".join(sweep("--help").stdout.split())
    assert all(name in text for name in SHIPPED)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nothing"], "NAME must be"),
        (["--values", "a,b"], "takes numbers"),
        (["--over", "n"], "needs --values"),
        (["--ship", "--seed", 3], "Leave out"),
        (["-o", "run.csv"], "use --csv"),
        (["--csv", "no/such/folder/run.csv"], "does not exist"),
        (["-o", "run.CSV"], "use --csv"),
        (["--csv", "same", "--html", "same"], "would overwrite"),
    ],
)
def test_refusals(arguments, message):
    result = sweep(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr

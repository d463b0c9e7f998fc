"""What `run` shows while it works and when it ends."""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from studies import SMALL, heurlab, write

from lab.results.records import Failure, Run
from lab.running import progress
from lab.running.ranking import rank
from lab.study.planning import plan
from lab.study.request import make_request


@pytest.fixture(autouse=True)
def _in_scratch_without_tex(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")


def test_the_time_left_goes_by_cost(monkeypatch):
    request = make_request(None, {"algorithms": "soma,de", "problems": "sphere", "dimensions": 10})
    study = plan(request, Path()).study
    keys, lines, clock = list(study.run_keys()), [], SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(progress, "time", clock)
    shown = progress.Progress(study, keys, lines.append)
    for now, done in ((5.0, keys[:10]), (25.0, keys[10:20])):
        clock.monotonic = lambda now=now: now
        shown.advance([Failure(*key, 0, "error") for key in done])
    # Ten runs of SOMA took 20 s. Ten more are left, and thirty of DE at a 26th of the evaluations.
    assert re.fullmatch(r"20 of 60 runs, 20 failed, about 2[1-5] s left", lines[0])


@pytest.mark.parametrize("more", ["--algorithms pso --dimensions 1", "--algorithms rco --dimensions 20"])
def test_the_closing_ranking_is_that_of_the_report(more):
    result = heurlab(f"run {SMALL} {more} --problems step --iterations 40 --workers 1")
    assert result.exit_code == 0, result.output
    statistics = json.loads(Path("results/report/statistics.json").read_text(encoding="utf-8"))
    printed = {name: float(rank) for name, rank in re.findall(r"(?m)^  (\w+) +(\d\.\d\d) ", result.stdout)}
    assert printed == pytest.approx(statistics["final"]["rankings"]["overall"]["mean_ranks"], abs=0.005)
    assert str(Path("results/report/report.tex")) in result.stdout


def test_the_closing_ranking_puts_infeasible_runs_last():
    request = make_request(None, {"algorithms": "soma,de", "problems": "sphere", "dimensions": "2,3,4"})
    runs = [Run("soma", "sphere", 2, 1, 0, 1.0, evaluations=10, feasible=False)]
    runs += [Run("de", "sphere", d, 1, 0, 9.0, evaluations=10**d, feasible=True) for d in (2, 3, 4)]
    ranking = rank(plan(request, Path()).study, runs, {})
    assert [(each.label, each.evaluations) for each in ranking.standings] == [("de", 1000), ("soma", 10)]
    assert (ranking.problems, ranking.complete) == (1, False)


def test_the_report_notes_a_gap_and_the_status_is_1():
    write("bad.py", "def bad(task):\n    raise KeyError('mislaid')\n")
    result = heurlab("run --algorithms bad.py:bad,de --problems sphere --dimensions 2 --runs 2 --workers 1")
    assert result.exit_code == 1
    assert "bad.py, line 2" in result.stderr
    assert "mislaid" in Path("results/report/report.html").read_text(encoding="utf-8")

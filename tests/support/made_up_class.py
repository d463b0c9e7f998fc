"""Small real studies, and the ways in which students and their tools change them."""

import csv
import json
import shutil
from pathlib import Path

from click.testing import CliRunner

from lab.cli.main import cli
from lab.reporting.expected import expected_texts
from lab.results.folder import open_results
from report.documents import EDITION

STUDY = """
algorithms = {algorithms}
problems = {problems}
dimensions = {dimensions}
runs = 3
population = 10
iterations = 5
"""
SEARCH = '''
def search(task):
    """Keeps the better half and shakes it."""
    points = task.random_points(task.population)
    values = task.evaluate(points)
    while task.next_iteration():
        order = sorted(range(len(values)), key=lambda index: (values[index], index))
        keep = order[: len(order) // 2]
        for slot, parent in zip(order[len(keep) :], keep):
            points[slot] = points[parent] + task.rng.uniform(-1, 1, task.dimension) / task.iteration
            values[slot] = task.evaluate(points[slot])
'''


def heurlab(*arguments):
    return CliRunner().invoke(cli, [str(each) for each in arguments], catch_exceptions=False)


def verified(source, *options):
    result = heurlab("verify", source, "--json", "--workers", 1, *options)
    found = json.loads(result.stdout)
    assert result.exit_code == (0 if found["ok"] else 1)
    return found


def make_project(
    folder, algorithms=("harmony", "de"), problems=("sphere", "rastrigin"), dimensions=(1, 3), files=None
):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (files or {}).items():
        (folder / name).write_text(text, encoding="utf-8")
    lists = {"algorithms": algorithms, "problems": problems, "dimensions": dimensions}
    study = STUDY.format(
        **{key: each if isinstance(each, str) else json.dumps(each) for key, each in lists.items()}
    )
    (folder / "study.toml").write_text(study, encoding="utf-8")
    heurlab("run", folder / "study.toml", "--out", folder / "results", "--workers", 1, "--no-report")
    write_tables(folder / "results")
    return folder


def write_tables(results):
    """The part of a report that is verified, without the cost of figures and TeX."""
    shutil.rmtree(results / "report/tables", ignore_errors=True)
    (results / "report/tables").mkdir(parents=True)
    (results / "report/statistics.json").write_text(json.dumps({"edition": EDITION}), encoding="utf-8")
    for name, text in expected_texts(open_results(results)).items():
        (results / "report" / name).write_text(text, encoding="utf-8")


def edit_csv(path: Path, change, encoding="utf-8", **dialect):
    """Write the file again, after `change` has had its way with the list of rows."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    columns = list(rows[0])
    change(rows)
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, columns, **{"lineterminator": "\n"} | dialect)
        writer.writeheader()
        writer.writerows(rows)


def edit_json(path: Path, change):
    content = json.loads(path.read_text(encoding="utf-8"))
    change(content)
    path.write_text(json.dumps(content), encoding="utf-8")


def replace_in(path: Path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def forge(results, key):
    """The thorough forgery: a better point, with value, history, summary and tables all made to match."""
    import problems
    from lab.results import histories
    from lab.results.store import Store
    from lab.results.tables import format_point, parse_point

    store = Store(results)
    point = [coordinate / 2 for coordinate in parse_point(store.runs[key].x)]
    best = float(problems.get(key.problem, key.dimension)(point))
    assert best < store.runs[key].best
    history = histories.decode(store.histories[key])
    history[-1, 1] = best
    store.runs[key] = store.runs[key]._replace(best=best, x=format_point(point))
    store.histories[key] = histories.encode(key, history)
    store.save()
    write_tables(results)

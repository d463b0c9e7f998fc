"""Known runs, written out in the many ways that people and their programs save them."""

import random
import statistics
from dataclasses import dataclass, field

PROBLEMS = {
    "sphere": ("Sphere", "f2", "De Jong 1"),
    "rastrigin": ("Rastrigin", "f4"),
    "griewank": ("Griewangk", "F5"),
}


@dataclass
class Written:
    layout: str
    runs: dict  # by (algorithm, problem, dimension), as the files hold them
    files: dict = field(default_factory=dict)


class Writer:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.separator, self.mark = rng.choice([(",", "."), (", ", "."), (";", ","), ("\t", "."), (";", ".")])
        self.style = rng.choice(["{:.6g}", "{:.6g}", "{:.4f}", "{:.5e}", "{!r}"])
        self.count = rng.choice([5, 10, 12, 30])
        self.names = {
            name: rng.choice(PROBLEMS[name]) for name in rng.sample(sorted(PROBLEMS), rng.choice([2, 3]))
        }
        self.dimension = rng.choice([10, 20, 30])

    def number(self, value):
        return self.style.format(value).replace(".", self.mark)

    def sample(self):
        centre, spread = self.rng.uniform(1, 9), self.rng.choice([0.1, 0.3, 1.0])
        return [float(self.style.format(self.rng.lognormvariate(centre, spread))) for _ in range(self.count)]

    def cells(self, algorithms=("GA",)):
        return {(each, name, self.dimension): self.sample() for each in algorithms for name in self.names}

    def trace(self, end, length):
        values = [end]
        for _ in range(length - 1):
            values.append(
                values[-1] * self.rng.choice([1, self.rng.uniform(1.01, 1.5), self.rng.uniform(1.01, 1.5)])
            )
        return values[::-1]

    def statistics(self, runs, kinds):
        known = {
            "Mean": statistics.fmean, "Median": statistics.median, "Std": statistics.stdev, "Max": max,
            "Range": lambda values: max(values) - min(values),
        }  # fmt: skip
        return [known[kind](runs) for kind in kinds]

    def some_statistics(self):
        return ["Mean", *self.rng.sample(["Median", "Std", "Range", "Max"], self.rng.randint(0, 3))][
            :: self.rng.choice([1, -1])
        ]

    def text(self, rows):
        def cell(value):
            return self.number(value) if isinstance(value, float) else str(value)

        return "".join(self.separator.join(map(cell, row)) + "\n" for row in rows)

    def one_file(self, rows):
        return {f"GA_D{self.dimension}.csv": self.text(rows)}

    def cell_file(self, key):
        return f"{key[0]}_{key[2]}_{self.names[key[1]].replace(' ', '')}.csv"

    def file_for_each_cell(self):
        cells, kinds = self.cells(("GA", "DE")), self.some_statistics()
        shape = self.rng.choice(
            ["row", "column", "numbered", "row and statistics", "labelled statistics", "side table"]
        )
        files = {}
        for key, runs in cells.items():
            figures = self.statistics(runs, kinds)
            beside = [["", *pair] for pair in zip(kinds, figures, strict=True)] + [[]] * self.count
            files[self.cell_file(key)] = self.text({
                "row": [runs],
                "column": [[run] for run in runs],
                "numbered": [["Run", "Best"], *enumerate(runs, 1)],
                "row and statistics": [runs + figures],
                "labelled statistics": [*([run] for run in runs), *zip(kinds, figures, strict=True)],
                "side table": [[run, *more] for run, more in zip(runs, beside, strict=False)],
            }[shape])  # fmt: skip
        return cells, files

    def long(self):
        cells = self.cells(("GA", "DE"))
        rows = [
            {"Algorithm": key[0], "Function": self.names[key[1]], "Dim": key[2], "Run": number, "Best": run,
             "Time (ms)": self.rng.uniform(5, 9), "Seed": self.rng.randrange(10**6)}
            for key, runs in cells.items() for number, run in enumerate(runs, 1)
        ]  # fmt: skip
        header = [
            "Algorithm",
            "Function",
            "Dim",
            "Best",
            *self.rng.sample(["Run", "Time (ms)", "Seed"], self.rng.randint(0, 3)),
        ]
        self.rng.shuffle(header)
        return cells, {"all.csv": self.text([header, *([row[name] for name in header] for row in rows)])}

    def indicators(self):
        cells = self.cells()
        rows = [
            [self.names[key[1]], number, *pair]
            for key, runs in cells.items() for number, run in enumerate(runs)
            for pair in (("time", self.rng.random()), ("fitness", run))
        ]  # fmt: skip
        return cells, self.one_file([["problem", "run", "metric", "value"], *rows])

    def strategies(self):
        cells = self.cells(("DE 1", "DE 2", "DE 3"))
        rows = [[key[0][-1], self.names[key[1]], run] for key, runs in cells.items() for run in runs]
        return cells, {f"DE_D{self.dimension}.csv": self.text([["strategy", "problem", "best"], *rows])}

    def variants(self):
        cells = self.cells(("GA elitism 2", "GA elitism 7"))
        rows = [["GA", self.names[key[1]], key[0][-1], run] for key, runs in cells.items() for run in runs]
        return cells, self.one_file([["algorithm", "problem", "elitism", "best"], *rows])

    def column_for_each_problem(self):
        cells, kinds = self.cells(), self.some_statistics()
        rows = [list(row) for row in zip(*cells.values(), strict=True)]
        below = [
            list(row) for row in zip(*(self.statistics(runs, kinds) for runs in cells.values()), strict=True)
        ]
        header = list(self.names.values())
        return cells, self.one_file(self.rng.choice([
            [header, *rows],
            [header, *rows, [], *below],
            [["Run", *header], *([n, *row] for n, row in enumerate(rows, 1)),
             *([k, *row] for k, row in zip(kinds, below, strict=True))],
        ]))  # fmt: skip

    def row_for_each_problem(self):
        cells, kinds = self.cells(), self.some_statistics()
        word = self.rng.choice([None, None, None, "try ", "Run", "Versuch "])
        place = self.rng.choice(
            ["none", "after", "after"] if word else ["none", "after", "before", "apart", "time"]
        )
        rows = []
        for key, runs in cells.items():
            figures = self.statistics(runs, kinds)
            rows.append([self.names[key[1]], *{
                "none": runs, "after": runs + figures, "before": figures + runs,
                "apart": [*runs, "", *figures],
                "time": [self.rng.randrange(10**8, 10**9), *runs],
            }[place]])  # fmt: skip
        header = [
            "Function",
            *(f"{word}{n + 1}" for n in range(self.count)),
            *(kinds if place == "after" else ()),
        ]
        return cells, self.one_file([header, *rows] if word else rows)

    def latex(self):
        cells = self.cells()
        rows = [
            ["Run", *self.names.values()],
            *([n, *row] for n, row in enumerate(zip(*cells.values(), strict=True), 1)),
        ]
        self.separator, self.mark = " & ", "."
        body = self.text(rows).replace("\n", " \\\\ \\hline\n")
        return cells, {
            f"GA_D{self.dimension}.tex": f"\\begin{{tabular}}{{l|rr}}\n\\hline\n{body}\\end{{tabular}}\n"
        }

    def traces(self):
        key, runs = next(iter(self.cells().items()))
        traces = [self.trace(run, 14) for run in runs]
        columns = [list(row) for row in zip(*traces, strict=True)]
        shape = self.rng.choice(["rows", "columns", "counted", "files"])
        if shape == "files":
            stem = self.cell_file(key).removesuffix(".csv")
            return {key: runs}, {
                f"{stem}_{n}.csv": self.text([value] for value in each) for n, each in enumerate(traces, 1)
            }
        counted = [[100 * (n + 1), *row] for n, row in enumerate(columns)]
        return {key: runs}, {
            self.cell_file(key): self.text({"rows": traces, "columns": columns, "counted": counted}[shape])
        }


LAYOUTS = (
    "file_for_each_cell", "file_for_each_cell", "long", "indicators", "strategies", "variants",
    "column_for_each_problem", "row_for_each_problem", "row_for_each_problem", "latex", "traces", "traces",
)  # fmt: skip


def written(seed):
    layout = LAYOUTS[seed % len(LAYOUTS)]
    return Written(layout, *getattr(Writer(seed), layout)())

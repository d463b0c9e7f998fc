"""What a student writes into the loop of each stub of `heurlab new --assignment`."""

import re
import textwrap
from pathlib import Path

PYTHON = {
    "soma": """
        best = values.argmin()
        leader = points[best].copy()
        for i in range(task.population):
            if i == best:
                continue
            start = points[i].copy()
            t = step
            while t <= path_length:
                moves = task.rng.random(task.dimension) < prt
                trial = start + (leader - start) * t * moves
                value = task.evaluate(trial)
                if value < values[i]:
                    points[i] = trial
                    values[i] = value
                t += step
    """,
    "firefly": """
        for i in range(task.population):
            for j in range(task.population):
                if values[j] < values[i]:
                    gap = points[j] - points[i]
                    beta = beta0 * np.exp(-gamma * np.sum(gap * gap))
                    candidate = points[i] + beta * gap + alpha * task.rng.standard_normal(task.dimension)
                    value = task.evaluate(candidate)
                    worst = values.argmax()
                    if value < values[worst]:
                        points[worst] = candidate
                        values[worst] = value
    """,
    "harmony": """
        for _ in range(task.population):
            new = np.empty(task.dimension)
            for d in range(task.dimension):
                if task.rng.random() < accept_rate:
                    new[d] = points[task.rng.integers(task.population), d]
                    if task.rng.random() < pitch_rate:
                        new[d] += bandwidth * task.rng.uniform(-1, 1)
                else:
                    new[d] = task.rng.uniform(task.lower[d], task.upper[d])
            value = task.evaluate(new)
            worst = values.argmax()
            if value < values[worst]:
                points[worst] = new
                values[worst] = value
    """,
}
# C++ and Java differ only in the words that `_DIALECTS` fills in.
CURLY = {
    "soma": """
        int best = 0;
        for (int i = 0; i < task.population; i++) if (values[i] < values[best]) best = i;
        POINT leader = points[best]COPY;
        for (int i = 0; i < task.population; i++) {
            if (i == best) continue;
            POINT start = points[i]COPY;
            for (double t = step; t <= path_length; t += step) {
                POINT trial = startCOPY;
                for (int d = 0; d < task.dimension; d++)
                    if (task.uniform() < prt) trial[d] += (leader[d] - start[d]) * t;
                double value = task.evaluate(trial);
                if (value < values[i]) { points[i] = trial; values[i] = value; }
            }
        }
    """,
    "firefly": """
        for (int i = 0; i < task.population; i++) {
            for (int j = 0; j < task.population; j++) {
                if (!(values[j] < values[i])) continue;
                double r2 = 0;
                for (int d = 0; d < task.dimension; d++)
                    r2 += (points[j][d] - points[i][d]) * (points[j][d] - points[i][d]);
                double beta = beta0 * std::exp(-gamma * r2);
                POINT trial = points[i]COPY;
                for (int d = 0; d < task.dimension; d++)
                    trial[d] += beta * (points[j][d] - points[i][d]) + alpha * task.normal();
                double value = task.evaluate(trial);
                int worst = 0;
                for (int k = 0; k < task.population; k++) if (values[k] > values[worst]) worst = k;
                if (value < values[worst]) { points[worst] = trial; values[worst] = value; }
            }
        }
    """,
    "harmony": """
        POINT trial = points[0]COPY;
        for (int d = 0; d < task.dimension; d++) {
            if (task.uniform() < accept_rate) {
                trial[d] = points[task.integer(task.population)][d];
                if (task.uniform() < pitch_rate) trial[d] += bandwidth * (2 * task.uniform() - 1);
            } else {
                trial[d] = task.lower[d] + task.uniform() * (task.upper[d] - task.lower[d]);
            }
        }
        double value = task.evaluate(trial);
        int worst = 0;
        for (int k = 0; k < task.population; k++) if (values[k] > values[worst]) worst = k;
        if (value < values[worst]) { points[worst] = trial; values[worst] = value; }
    """,
}
_DIALECTS = {
    ".cpp": {"POINT": "Point", "COPY": ""},
    ".java": {
        "POINT": "double[]",
        "COPY": ".clone()",
        "std::exp": "StrictMath.exp",
        "path_length": "pathLength",
        "_rate": "Rate",
    },
}


def fill_stubs(project: Path) -> None:
    for path in project.iterdir():
        if (family := path.stem.lower()) in PYTHON and path.suffix in (".py", *_DIALECTS):
            fill(path, PYTHON[family] if path.suffix == ".py" else CURLY[family])


def fill(path: Path, body: str) -> None:
    """Put `body` at the end of the stub's loop."""
    text, body = path.read_text(encoding="utf-8"), textwrap.dedent(body).strip("\n") + "\n"
    if path.suffix == ".py":
        text = text.replace("from lab import", "import numpy as np\n\nfrom lab import")
        text = text.replace("        pass\n", textwrap.indent(body, " " * 8))
    else:
        for word, meaning in _DIALECTS[path.suffix].items():
            body = body.replace(word, meaning)
        end = re.search(r"(?: *\}\n)+\Z", text).start()
        text = text[:end] + textwrap.indent(body, " " * (12 if path.suffix == ".java" else 8)) + text[end:]
    path.write_text(text, encoding="utf-8")

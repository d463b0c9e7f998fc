"""Studies with made-up results, built without the engine."""

from dataclasses import replace

import numpy as np

from lab.results.records import Summary
from report.model import AlgorithmInfo, CellResults, Curves, Experiment, InstanceKey, ProblemInfo


def cell(label, problem, dimension, values, *, evaluations=None, **extra):
    """With `evaluations`, a history too: it falls towards each final value as 1 / evaluations."""
    values = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        std = float(values.std(ddof=1)) if len(values) > 1 else None
        figures = (values.mean(), np.median(values), std, values.min(), values.max(), np.ptp(values))
    if evaluations:
        grid = np.unique([*(n for n in np.round(10 ** np.arange(0, 7, 0.1)) if n < evaluations), evaluations])
        extra["history"] = Curves(grid, values[:, None] + (evaluations / grid - 1))
    summary = Summary(label, problem, dimension, len(values), *figures, 0.0123, evaluations)
    return CellResults(
        label, InstanceKey(problem, dimension), summary, values, tuple(range(1, len(values) + 1)), **extra
    )


def summary_cell(label, problem, dimension, **figures):
    return CellResults(
        label, InstanceKey(problem, dimension), Summary(label, problem, dimension, **figures), imported=True
    )


def study_of(cells, *, lab3=(), deterministic=(), optimum=None, **extra):
    labels = dict.fromkeys(c.algorithm for c in cells)
    optima = {} if optimum is None else {c.instance.dimension: optimum for c in cells}
    names = dict.fromkeys(c.instance.problem for c in cells)
    return Experiment(
        tuple(
            AlgorithmInfo(
                a,
                description="Made up.",
                side="lab3" if a in lab3 else "lab4",
                deterministic=a in deterministic,
            )
            for a in labels
        ),
        tuple(ProblemInfo(name, optima=optima, unimodal=index % 2 == 0) for index, name in enumerate(names)),
        tuple(cells),
        **extra,
    )


def ladder(labels, problems=("p1", "p2", "p3"), dimensions=(10,), runs=10, **extra):
    """Each algorithm is worse than the one before, and spends less. The last stands for Lab 3."""
    rng = np.random.default_rng(0)
    cells = [
        cell(
            label,
            problem,
            dimension,
            (1 + index + rng.random(runs)) * scale,
            evaluations=100_000 // (1 + index),
        )
        for dimension in dimensions
        for problem, scale in zip(problems, np.geomspace(1e10, 1e-30, len(problems)), strict=True)
        for index, label in enumerate(labels)
    ]
    return replace(study_of(cells, lab3=labels[1:][-1:], optimum=0.0), **extra)

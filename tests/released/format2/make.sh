#!/bin/sh
# How project.zip was made, with heurlab 1.1.0. It stands for every folder and project of that release, so
# it is never made again. It holds all of its sources, the headers of that release among them.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
cd "$(mktemp -d)"
mkdir project
for language in c cpp java; do heurlab new $language --language $language >/dev/null; done
cp c/search.c c/task.h cpp/search.cpp cpp/task.hpp java/Search.java java/Task.java project
cd project

cat >own.py <<'END'
"""Python that is compiled, and so has the same bits on every machine."""

import math
import random

import numpy as np


def drift(task, step=0.1):
    """Draws from all three generators, and uses the elementary functions."""
    points = task.random_points(task.population)
    values = task.evaluate(points)
    task.watch(points)
    while task.next_iteration():
        for i in np.argsort(values)[1:]:
            gap = points[np.argmin(values)] - points[i]
            pull = math.exp(-np.linalg.norm(gap) / 100) * random.random() ** 0.7
            noise = task.rng.normal(size=task.dimension) + np.random.randn() + random.gauss(0, 1)
            trial = points[i] + pull * gap + step * noise * math.cos(task.iteration)
            if (value := task.evaluate(trial)) < values[i]:
                points[i], values[i] = trial, value


def ripple(x):
    """A bowl with ripples."""
    return np.sum(x**2 + np.sin(3 * x)) + math.log(1 + x @ x) + np.tanh(x).mean()
END

cat >own.toml <<'END'
problems = ["rastrigin", { name = "own.py:ripple", bounds = [-5, 5] }]
dimensions = [4]
runs = 2
population = 12
iterations = 10
seed = 2

[sweep]
de.lambda = [0.4, 0.8]
de.population = [8, 12]

[[algorithms]]
name = "de"
options = { strategy = "rand-to-best/1/exp" }

[[algorithms]]
name = "own.py:drift"

[[algorithms]]
label = "c"
build = ["gcc", "-std=c11", "-O2", "-ffp-contract=off", "-o", "in-c", "search.c", "-lm"]
command = ["./in-c"]
sources = ["search.c", "task.h"]

[[algorithms]]
label = "cpp"
build = ["g++", "-std=c++17", "-O2", "-ffp-contract=off", "-o", "in-cpp", "search.cpp"]
command = ["./in-cpp"]
sources = ["search.cpp", "task.hpp"]

[[algorithms]]
label = "java"
build = ["javac", "-encoding", "UTF-8", "Search.java", "Task.java"]
command = ["java", "-cp", ".", "Search"]
sources = ["Search.java", "Task.java"]
END

cat >built-in.toml <<'END'
algorithms = ["lshade", "pso-basic"]
problems = ["schwefel_mirrored", "rastrigin_product", "stretched_v_plus", "step_abs", "levy_inner"]
dimensions = [4]
runs = 1
population = 12
iterations = 10
seed = 2
END

heurlab run own.toml --no-report
heurlab run built-in.toml --no-report
rm -rf results/.lock in-c in-cpp ./*.class __pycache__
python -m zipfile -c "$here/project.zip" ./*

#!/bin/sh
# How lab4.zip and lab4.pdf were made, with heurlab 1.0.0 (commit 44543ba). They stand for every
# submission of that release, so they are never made again. The archive holds all of its sources.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
cd "$(mktemp -d)"
heurlab new lab --language cpp
cd lab
rm function.cpp

cat > climb.py <<'END'
"""A hill climber, and a problem of the student's own."""

import random


def climb(task, step=0.05):
    """Every point tries a step, and keeps it if it is better."""
    points = task.random_points(task.population)
    values = task.evaluate(points)
    while task.next_iteration():
        for i in range(task.population):
            trial = points[i] + step * random.random() * task.width * (task.rng.random(task.dimension) - 0.5)
            if (value := task.evaluate(trial)) < values[i]:
                points[i], values[i] = trial, value


def bowl(x):
    """The sum of squares around 1."""
    return sum((x - 1) * (x - 1))
END

cat > study.toml <<'END'
title = "Lab 4"
author = "A student"
problems = ["sphere", "rastrigin", { name = "climb.py:bowl", bounds = [-5, 5], optimum = 0 }]
dimensions = [2, 5]
runs = 4
population = 10
iterations = 12

[[algorithms]]
label = "climb"
name = "climb.py:climb"

[[algorithms]]
label = "compiled"
build = ["g++", "-std=c++17", "-O2", "-ffp-contract=off", "-o", "search", "search.cpp"]
command = ["./search"]
sources = ["search.cpp", "task.hpp"]
options = { step = 0.2 }

[[algorithms]]
name = "soma"

[[algorithms]]
name = "de"
END

printf 'algorithm,problem,dimension,best\n' > lab3.csv
printf 'GA,sphere,5,%s\n' 812.5 640.25 1210.75 955.5 >> lab3.csv
heurlab run study.toml --no-report
heurlab import lab3.csv --into results
heurlab report results --no-pdf
echo 'SOMA spends the most evaluations, and finds the best values.' >> results/report/analysis.tex
heurlab submit results --name lab4
cp submission/lab4.zip submission/lab4.pdf "$here"

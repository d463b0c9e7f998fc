#!/bin/sh
# How results/ was made. It stands for every folder that users have stored, so after a release it is
# never made again: a new format, algorithm or problem gets a folder of its own.
set -eu
cd "$(dirname "$0")"
rm -rf results
heurlab run study.toml --no-report
heurlab run study.toml --no-report --algorithms de --problems course,course18,papers
heurlab run own.toml --no-report || test $? = 1  # `broken` fails
heurlab import lab3-runs.csv lab3-summary.csv --into results
rm -rf results/.lock results/report

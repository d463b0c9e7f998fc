#!/usr/bin/env bash
# Gradescope copies this to /autograder, beside source/, submission/ and results/, and runs it there.
set -euo pipefail
root="$(cd "$(dirname "$0")" && pwd)"
exec "$root/source/venv/bin/python" -I -m lab grade --gradescope "$root" \
    --@KIND@ "$root/source/@KIND@.toml" @OPTIONS@

#!/usr/bin/env bash
# Installs heurlab in a new environment and runs the quick preset through to its report: from a
# read-only folder, with spaces and accents in every path, beside a user's own report/ and problems.py.
#
#   .ci/check_install.sh [wheel|git]     PYTHON names the interpreter that builds the wheel
#
# "wheel" builds the working tree; "git" installs the last commit from a file:// URL.
set -euo pipefail

source=${1:-wheel}
python=${PYTHON:-python3}
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
environment="$scratch/énv with spaces"
project="$scratch/mój projekt"

case $source in
wheel)
    # From a copy of the files that Git would ship, so that nothing left in build/ can slip in.
    mkdir "$scratch/tree"
    (cd "$checkout" && git ls-files -z --cached --others --exclude-standard |
        while IFS= read -r -d '' file; do if [ -e "$file" ]; then printf '%s\0' "$file"; fi; done |
        tar --null -T - -cf -) | tar -xf - -C "$scratch/tree"
    "$python" -m pip wheel --quiet --no-deps --wheel-dir "$scratch/dist" "$scratch/tree"
    requirement=$(echo "$scratch"/dist/heurlab-*.whl)
    "$python" - "$requirement" "$scratch/tree" <<'PYTHON'
import pathlib, sys, zipfile

tree = pathlib.Path(sys.argv[2])
files = [path for package in ("lab", "problems", "report") for path in (tree / package).rglob("*")]
missing = {path.relative_to(tree).as_posix() for path in files if path.is_file()}
missing -= set(zipfile.ZipFile(sys.argv[1]).namelist())
sys.exit(f"The wheel lacks: {', '.join(sorted(missing))}" if missing else 0)
PYTHON
    ;;
git) requirement="git+file://$checkout" ;;
*) echo "usage: $0 [wheel|git]" >&2; exit 2 ;;
esac

"$python" -m venv --without-pip "$environment"
"$python" -m pip --python "$environment/bin/python" install --quiet --no-compile "$requirement"
packages=$("$environment/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
for package in lab problems report; do
    # Root ignores permissions, so a file also stands where each cache folder would go.
    find "$packages/$package" -type d -exec touch {}/__pycache__ \;
    chmod -R a-w "$packages/$package"
done

mkdir -p "$project/report"
cd "$project"
echo 'raise SystemExit("heurlab imported the report/ of the user")' >report/__init__.py
printf 'def bowl(x):\n    return float((x * x).sum())\n' >problems.py
cat >study.toml <<'TOML'
algorithms = ["de"]
problems = [{name = "problems.py:bowl", bounds = [-5, 5]}]
dimensions = [2]
runs = 2
TOML
unset PYTHONPATH NUMBA_CACHE_DIR
export XDG_CACHE_HOME="$scratch/cache"

"$environment/bin/heurlab" run --preset quick --workers 2 --out "résultats 1"
"$environment/bin/python" -m lab run study.toml --workers 2 --out "résultats 2"
for file in runs.csv summary.csv report/report.tex report/report.html; do
    test -s "résultats 1/$file" -a -s "résultats 2/$file" || { echo "$file was not written" >&2; exit 1; }
done
echo "The install from $source works."

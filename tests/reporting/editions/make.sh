#!/bin/sh
# Makes EDITION.tar.xz with the heurlab on the PATH: studies of several shapes, with the text of their reports.
# Run it once, at the release that brings the edition. An archive stands for that release, and is never made again.
set -eu
archive="$(cd "$(dirname "$0")" && pwd)/$1.tar.xz"
cd "$(mktemp -d)"
run() { heurlab run --workers 1 --no-report "$@" >/dev/null || [ $? = 1 ]; }

algorithms=soma,soma-all-to-all,soma-all-to-all-adaptive,soma-all-to-rand,firefly,harmony,scout,msoa1,msoa2
run --out algorithms --algorithms $algorithms,acs,acs1,acs2,acs3,rco,ga,de,pso,random --problems sphere,levy \
    --dimensions 2 --runs 2 --population 8 --iterations 3 --shift
heurlab report algorithms --no-pdf --lab3 de,scout

problems=course18,shekel,fx1,fx2,fx2_acs,fx3,nle4,six_hump_camel,branin,planes,shifted_rastrigin,shifted_griewank
run --out problems --algorithms harmony,ga --dimensions 3 --runs 2 --population 6 --evaluations 30 \
    --problems $problems,sin_sin,gear_train,pressure_vessel,fm_sound,catalyst_blend,tnep,shekel_iceo
heurlab report problems --no-pdf

run --out ties --algorithms de,pso,soma --problems gear_train,sphere,step,shekel --dimensions 2,11 --runs 6
heurlab report ties --no-pdf

{
    echo algorithm,problem,dimension,best
    for run in 1 2 3 4 5 6; do
        for problem in plant10 plant2 rastrigin; do
            echo "A_1,$problem,5,250000000.0"
            echo "B & b,$problem,5,250000000.00000003"
        done
        echo "C,plant2,5,${run}e-12"
    done
} >runs.csv
printf 'algorithm,problem,dimension,mean,std\nD,plant2,5,3.5,1\nD,plant10,5,4.5,1\n' >summary.csv
heurlab import runs.csv summary.csv --into imports >/dev/null
heurlab report imports --no-pdf --lab3 A_1 --author 'Žofie 王' --title '100% <mine>'
printf '%s\n' 'Here α ≤ $x^2$, see Table~\ref{mine} and Table~\ref{tab:ranks}.' \
    '\begin{table}\caption{Mine}\label{mine}\begin{tabular}{ll}a & b\end{tabular}\end{table}' \
    >>imports/report/analysis.tex
heurlab report imports --no-pdf

cat >own.py <<'END'
def guess(task, tries=3):
    """Fails in three dimensions."""
    task.evaluate(task.random_points(tries))
    if task.dimension == 3:
        raise KeyError("mislaid")
END
run --out alone --algorithms own.py:guess --problems sphere --dimensions 2,3 --runs 1
heurlab report alone --no-pdf

if [ "$1" -ge 2 ]; then
    run --out course --preset project3 --dimensions 2,3 --runs 2 --population 8 --iterations 3
    heurlab report course --no-pdf --paper letter

    # This one needs the extra "yardsticks".
    run --out yardsticks --algorithms lshade,cmaes --problems step_abs,levy_inner,bbob --dimensions 2 --runs 2 \
        --evaluations 100
    heurlab report yardsticks --no-pdf

    cp "$(dirname "$archive")/../../support/right_versions/harmony_arrays.py" harmony.py
    heurlab run --out student --workers 1 --algorithms harmony.py:harmony,soma --problems sphere,rastrigin \
        --dimensions 2 --runs 5 --population 6 --iterations 5 --sweep soma.prt=0.1,0.3 >/dev/null
    echo 'My own $x^2$.' >>student/report/introductions/harmony-harmony.tex
    heurlab report student --no-pdf --listings
    rm student/report/report*.pdf
fi

rm -r ./*/report/figures ./*/report/overleaf.zip
tar -cJf "$archive" --owner=0 --group=0 [!_]*/

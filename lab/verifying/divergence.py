"""Why a replay of the student's code differs from the stored run.

A run is called false only when nothing innocent is left: the code is as it was, it repeats itself here,
and its arithmetic is known to be the same as where the run was made.
"""

import math
from collections.abc import Mapping

from lab.own_code import sources
from lab.results import manifest
from lab.results.records import History, Run
from lab.study.study import Code, RunKey
from lab.verifying.findings import Check, Standing, Verification
from lab.verifying.own_runs import Replayer
from lab.verifying.replay import difference
from lab.verifying.rounding import is_close
from lab.verifying.rows import Stored

_SECOND_OPINIONS = 5
_OTHER_HASH_SEED = 1  # sets of words come in another order under it


def judge_replays(
    name: str, results: list[tuple[Run, History]], stored: Stored, replayer: Replayer, found: Verification
) -> Standing | None:
    """Give each replayed run its standing. Returns the doubt that falls on the code's other runs too."""
    here = manifest.made_here(stored.results.manifest)
    differing: dict[RunKey, tuple[Run, History]] = {}
    faults: dict[RunKey, tuple[Check, str]] = {}
    for again, history in results:
        key = again.key
        fault = difference(stored, again, history)
        if fault is None or (not here and is_close(stored.rows[key].best, again.best)):
            stored.standings[key] = Standing.TRUE
        else:
            differing[key], faults[key] = (again, history), fault
    if not differing:
        return None

    codes = [code for key in differing for code in _codes(stored, key)]
    distinct = [code for index, code in enumerate(codes) if code not in codes[:index]]
    changed = [file for code in distinct for file in sources.changed_files(code, stored.results.folder)]
    # Another compiler draws other numbers from the same seed, so a program may differ in every run.
    all_of_a_program = len(differing) == len(results) and any(code.kind == "command" for code in distinct)
    may_be_rounding = all_of_a_program or not here
    head = f"{name}: {len(differing):,} of {len(results):,} replayed runs differ from the stored ones"
    lean = sum(stored.rows[key].best < again.best for key, (again, _) in differing.items())
    evidence = f"In {lean:,} of them the stored value is the better one; by chance it is in about half."
    is_compiled = all(code.compiled for code in distinct)
    if is_compiled:
        evidence += " heurlab compiled this code, so rounding is an unlikely cause."

    if not _repeats(differing, replayer):
        doubt = Standing.UNSEEDED
        found.leave(
            Check.OWN,
            f"{head}, but it gives other results each time, so it depends on something that the seed does "
            "not set, such as the clock, an unseeded generator, a global variable or the order of a set.",
        )
    elif changed and (here or (is_compiled and len(differing) == len(results))):
        doubt = Standing.EDITED
        found.leave(Check.OWN, f"{head}, but {', '.join(changed)} was edited after the runs were made.")
    elif may_be_rounding:
        doubt = Standing.ROUNDING
        where = "another compiler may have built it" if here else "they were made on another machine"
        evidence += f" {', '.join(changed)} was also edited after the runs were made." * bool(changed)
        found.leave(Check.ROUNDING, f"{head}, but {where}, whose arithmetic may differ. {evidence}")
    else:
        for key in sorted(faults):
            stored.fail(found, *faults[key], key)
        return None
    _doubt(list(differing), doubt, stored)
    return doubt


def check_values(
    name: str, code: Code, values: Mapping[RunKey, tuple[float, float]], stored: Stored, found: Verification
) -> None:
    """Hold each stored best of an own problem against the value of its point."""
    values = {key: pair for key, pair in values.items() if key in stored.rows}
    found.counts.points_evaluated += len(values)
    off = sorted(key for key, (value, _) in values.items() if not is_close(stored.rows[key].best, value))
    if any(first != second and not math.isnan(first) for first, second in values.values()) or any(
        stored.standing(key) is Standing.TRUE for key in off
    ):
        found.notes.append(f"{name} gives a point other values each time, so only a replay checks its runs.")
    elif (
        off
        and manifest.made_here(stored.results.manifest)
        and sources.changed_files(code, stored.results.folder)
    ):
        _doubt(off, Standing.EDITED, stored)
        found.leave(Check.OWN, f"{name}: {len(off):,} points give other values, but its source was edited.")
    elif off and not manifest.made_here(stored.results.manifest):
        _doubt(off, Standing.ROUNDING, stored)
        found.leave(
            Check.ROUNDING,
            f"{name}: {len(off):,} points give other values, but they come from another machine. One has "
            f"{stored.rows[off[0]].best!r}, and gives {values[off[0]][0]!r} here.",
        )
    else:
        for key in off:
            if stored.standing(key) is not Standing.UNSEEDED:
                message = f"best is {stored.rows[key].best!r}, but its point gives {values[key][0]!r}."
                stored.fail(found, Check.VALUE, message, key)


def _doubt(keys: list[RunKey], standing: Standing, stored: Stored) -> None:
    stored.standings |= dict.fromkeys(keys, standing)


def _codes(stored: Stored, key: RunKey) -> list[Code]:
    study = stored.results.study
    entries = (study.algorithm(key.algorithm), study.problem(key.problem))
    return [entry.code for entry in entries if entry and entry.code]


def _repeats(differing: Mapping[RunKey, tuple[Run, History]], replayer: Replayer) -> bool:
    """Whether some of the runs come out the same in a new process, after other runs than before."""
    keys = list(differing)[:_SECOND_OPINIONS][::-1]
    again = replayer.replay([keys[0], *keys], replayer.settings.run_limit, hash_seed=_OTHER_HASH_SEED)
    return not again.failures and all(
        (row.x, history) == (differing[row.key][0].x, differing[row.key][1])
        for row, history in again.results
        if row.key in differing
    )

"""Following DE's trials: the target of each, the population that it was made from, and its form of mutant."""

from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.account import roundest
from lab.checking.rules.de.mutation import Form, Match, Shape, choices, match, solve
from lab.checking.rules.probing import Trace


class Selection(NamedTuple):
    when: str = "better"  # or a wrong condition
    at_once: bool = False  # whether the same generation sees the change
    best: str = "outset"  # or "slot" (its place is kept), "now", or a wrong choice
    sorts: bool = False  # whether the targets are known to come in another order than at first


# What may become of a population when every trial is worse than its target.
_ON_FROZEN = (
    Selection(),
    *(Selection(when, at_once) for when in ("always", "worse") for at_once in (False, True)),
    Selection(best="worst"),
)


class Trial(NamedTuple):
    point: int
    target: int  # a slot
    best: int  # a slot
    members: list[int]  # the points that it was made from, the best last
    moved: Any


def trials_of(trace: Trace, rule: Selection, most: int) -> list[Trial]:
    """Each trial with its target, and the population that the rule gives at that time."""
    size, values = trace.size, trace.values
    now, held = list(range(size)), list(values[:size])
    pick = np.argmax if rule.best == "worst" else np.argmin
    outset, slot, done = list(now), int(pick(held)), set[int]()
    first_slot, trials = slot, list[Trial]()
    x = np.where(trace.on_wall, np.nan, trace.points)
    # Unless it evaluates points again, a point that comes twice was made twice.
    points = trace.ids[trace.first[size] :]
    again = (points < size).sum() > size / 2 or (points[1:] == points[:-1]).mean() > 0.1
    target, disorder, iteration = -1, 3 * rule.sorts, 0
    for point, when in zip(points.tolist(), trace.recording.iterations[trace.first[size] :], strict=True):
        if len(trials) == most:
            break
        if again and (point in now or point in outset or (trials and point == trials[-1].point)):
            continue
        shared = (np.abs(x[now] - x[point]) <= trace.tolerance).sum(axis=1)
        turns = [(target + n) % size for n in (1, 2, 3)]
        in_turn = next((each for each in turns[: 1 if disorder > 2 else 3] if shared[each]), None)
        if disorder > 2 or in_turn is None:
            in_turn = int(shared.argmax()) if shared.any() and (disorder > 2 or len(trials) < size) else None
        disorder += len(trials) < size and in_turn not in (None, turns[0])
        if in_turn is None and disorder > 2:
            in_turn = next((each for each in range(size) if each not in done), 0)
        target = turns[0] if in_turn is None else in_turn
        is_new, iteration = when > iteration, when
        target = 0 if is_new and in_turn is None else target
        if is_new if trace.marked else target in done:
            outset, slot, done = list(now), int(pick(held)), set()
        done.add(target)
        at = {"now": int(np.argmin(held)), "first": first_slot, "first slot": first_slot}.get(rule.best, slot)
        best = at if rule.best == "first" else now[at] if rule.best in ("now", "slot") else outset[at]
        members = list(now if rule.at_once else outset)
        moved = np.abs(trace.points[point] - trace.points[now[target]]) > trace.tolerance
        trials.append(Trial(point, target, at, [*members, best], moved))
        rival = min(held) if rule.when == "best" else held[target]
        if rule.when == "always" or (
            rule.when != "never" and (values[point] > rival) == (rule.when == "worse")
        ):
            now[target] = point
            held[target] = held[target] if rule.when == "stale" else values[point]
    return trials


class Mutation(NamedTuple):
    form: Form
    from_best: bool = False
    distinct: bool = False  # whether the members are known to differ

    def explain(self, trace: Trace, trials: list[Trial]) -> list[Match]:
        found = []
        for trial in trials:
            rows = choices(self.form.shape, trace.size, trial.best, trial.target, distinct=self.distinct)
            assert rows is not None
            x = trace.points[trial.members]
            if self.from_best:
                rows = rows[rows[:, 0] == trial.best]
                rows = np.column_stack([np.full(len(rows), trace.size), rows[:, 1:]])
            found.append(match(trace, self.form, rows, x, x[-1], trial.point, trial.moved))
        return found


def fault_share(trace: Trace, trials: list[Trial], matches: list[Match]) -> float:
    """The share of trials that the population does not explain."""
    faults = 0
    for trial, found in zip(trials, matches, strict=True):
        y = trace.points[trial.point]
        # Where it handles the bounds itself almost anything fits, but not a copy from a dropped point.
        odd = trial.moved & ~trace.on_wall[trial.point] & ~(np.abs(found.mutant - y) <= 20 * trace.tolerance)
        copies = (trace.points[: trial.point, odd] == y[odd]).sum(axis=1).max(initial=0)
        is_loose = found.agreeing < 2 and odd.sum() > 7
        faults += not found.fits or is_loose or copies > max(1, 0.6 * odd.sum())
    return faults / max(len(trials), 1)


def discover(trace: Trace) -> tuple[Form, Selection] | None:
    """The simplest form of mutant that fits the trials with the most changed coordinates."""
    for rule in _ON_FROZEN:
        trials = trials_of(trace, rule, 400)
        telling = [(trial, np.flatnonzero(trial.moved & ~trace.on_wall[trial.point])[:9]) for trial in trials]
        telling = sorted(telling, key=lambda each: -len(each[1]))[:10]
        shape: Shape
        found: list[tuple[float, Form]] = []
        for shape in ("one", "pull", "two", "sum"):
            forms, tried = list[Form](), 0
            for trial, columns in telling:
                rows = choices(shape, trace.size, trial.best, trial.target)
                if rows is None or len(columns) < 3 + (shape == "pull") or tried - len(forms) > 5:
                    break
                x = trace.points[trial.members][:, columns]
                tried += 1
                forms += filter(
                    None, [solve(trace, shape, rows, x, x[-1], trace.asked[trial.point, columns])]
                )
            if len(forms) >= max(2, 0.3 * tried):
                found += _consensus(trace, forms, trials)
            if found and min(found)[0] < 0.05:
                break
        if found and min(found)[0] < 0.3:
            form = min(found)[1]
            rules = _ON_FROZEN if rule != Selection() else [rule]
            return form, min(rules, key=lambda each: _misfit(trace, form, each))
        if rule == Selection() and len(telling[3][1]) < 5 and (guess := _guess(trace, trials)):
            return guess, rule
    return None


def _misfit(trace: Trace, form: Form, rule: Selection) -> float:
    trials = trials_of(trace, rule, 40)
    return fault_share(trace, trials, Mutation(form).explain(trace, trials))


def _consensus(trace: Trace, forms: list[Form], trials: list[Trial]) -> list[tuple[float, Form]]:
    """The weights that most of these forms share, or else an F that varies, each with its share of faults."""
    blur = max(2e-5, 60 * trace.tolerance / trace.width)
    weights = np.array([form[1:] for form in forms])
    alike = (np.abs(weights[:, None] - weights).max(axis=2) < 5 * blur).sum(axis=1)
    f, pull = np.median(weights[np.abs(weights - weights[alike.argmax()]).max(axis=1) < 5 * blur], axis=0)
    form = Form(forms[0].shape, roundest(f - blur, f + blur), roundest(pull - blur, pull + blur))
    sample = sorted(trials, key=lambda trial: -min((trial.moved & ~trace.on_wall[trial.point]).sum(), 8))[:24]
    found = []
    for handicap, candidate in (
        (0, form),
        (0.01, Form(form.shape, float(f), float(pull))),
        (0.1, form._replace(f=np.nan)),
    ):
        matches = Mutation(candidate).explain(trace, sample)
        weak = np.mean([each.agreeing < 2 for each in matches])
        found.append((handicap + max(fault_share(trace, sample, matches), 0.5 * float(weak)), candidate))
        if found[-1][0] < 0.2:
            break
    return found


def _guess(trace: Trace, trials: list[Trial]) -> Form | None:
    """With a very low CR no trial has coordinates enough to solve for the weights, so try round ones."""
    sample = [trial for trial in trials if (trial.moved & ~trace.on_wall[trial.point]).any()][:12]
    grid = [round(0.05 * n, 2) for n in range(1, 41)]
    forms = [Form("one", f) for f in grid] + [
        Form("pull", f, pull) for f in grid[1:20] for pull in grid[1:20:2]
    ]
    for form in forms + [Form("two", f) for f in grid[:24]] if trace.size < 12 else ():
        if sum(each.agreeing > 0 for each in Mutation(form).explain(trace, sample[:3])) > 0 and (
            np.mean([each.agreeing > 0 for each in Mutation(form).explain(trace, sample)]) > 0.45
        ):
            return form
    return None

"""Differential Evolution's rules, after Storn and Price: the mutant, its members and the selection."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.account import NO_MOVES, UNLIKELY, Account, listed, roundest
from lab.checking.rules.de.crossover import read_crossover
from lab.checking.rules.de.mutation import Form, Match, Shape, choices, match, solve, table
from lab.checking.rules.probing import DIMENSION, Prober, Trace
from lab.checking.rules.start import read_start
from problems.engine.memory import Vector
from problems.naming import fold

WEIGHTS = {"start": 1, "mutation": 3, "members": 1.5, "crossover": 2.5, "selection": 2}
_MUTATIONS = ("best/1", "rand/1", "rand-to-best/1", "best/2", "rand/2")
_STRATEGIES = [f"{mutation}/{crossover}" for crossover in ("exp", "bin") for mutation in _MUTATIONS]
_SELECTION = "A trial replaces its target if it is not worse"


class _Selection(NamedTuple):
    when: str = "better"  # or a key of _WRONG_WHEN
    at_once: bool = False  # whether the same generation sees the change
    best: str = "outset"  # or "slot" (its place is kept), "now", or a key of _WRONG_BEST
    sorts: bool = False  # whether the targets are known to come in another order than at first


_FAIR = (
    _Selection(),
    _Selection(at_once=True, best="now"),
    _Selection(at_once=True),
    _Selection(at_once=True, best="slot"),
    _Selection(best="now"),
)
# What may become of a population when every trial is worse than its target.
_ON_FROZEN = (
    _FAIR[0],
    *(_Selection(when, at_once) for when in ("always", "worse") for at_once in (False, True)),
    _Selection(best="worst"),
)
_WRONG_WHEN = {
    "never": ("de.never-replaced", "yours never does. Is the trial stored?"),
    "always": ("de.accepts-worse", "yours always does, even if it is worse."),
    "worse": ("de.accepts-worse", "yours does so if it is worse. Is the comparison reversed?"),
    "best": ("de.must-beat-best", "yours does so only if it beats the best."),
    "stale": ("de.value-not-updated", "yours stores the point, but not its value."),
}
_WRONG_BEST = {
    "first": ("de.best-not-updated", "yours stays the best of the first generation."),
    "first slot": ("de.best-not-updated", "yours stays the member that was best at first."),
    "worst": ("de.best-is-worst", "yours is the worst. Is the comparison reversed?"),
}


class Trial(NamedTuple):
    point: int
    target: int  # a slot
    best: int  # a slot
    members: list[int]  # the points that it was made from, the best last
    moved: Any


def _trials(trace: Trace, rule: _Selection, most: int) -> list[Trial]:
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


class _Mutation(NamedTuple):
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


def _faults(trace: Trace, trials: list[Trial], matches: list[Match]) -> float:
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


def read(prober: Prober, account: Account) -> None:
    frozen = prober.run(prober.frozen(), points=400, iterations=60)
    if len(frozen) < prober.size + 5:
        account.doubt = NO_MOVES
        return
    found = _discover(frozen)
    if found is None and (frozen.points[0] == frozen.points[1]).any():
        for prober.member_in_pair in (0, 1):
            paired = prober.run(prober.frozen(), points=400, iterations=60)
            if found := _discover(paired):
                frozen = paired
                break
    read_start(prober, account, frozen.asked[: prober.size])
    if found is None:
        _explain_failure(frozen, account)
        return
    form, rule = found
    work = np.shape(np.array(choices(form.shape, prober.size, 0, 0)))[0]
    most = int(np.clip(1.5e6 / work, 40, 400))
    trials = _trials(frozen, rule, most)
    targets = {trial.target for trial in trials if not trial.moved.all()}
    if (
        2 < len(targets) < prober.size
        and sum(not trial.moved.all() for trial in trials) > 0.8 * len(trials) > 4 * prober.size
    ):
        message = f"member {min(set(range(prober.size)) - targets) + 1} of {prober.size} never gets a trial."
        account.fails("selection", "de.target-skipped", f"{message} Check the limits of the loop.")
    matches = _Mutation(form).explain(frozen, trials)
    mutation = _read_mutation(frozen, form, trials, matches, account)
    if account.doubt:
        return
    if mutation:
        _read_members(frozen, mutation, trials, matches, account)
    crossover = read_crossover(prober, frozen, _trials(frozen, rule, 400), matches, account, form.f)
    if mutation:
        known = _Mutation(form, mutation.startswith("best"), not account.failed("members"))
        turns = np.diff([trial.target for trial in trials]) % prober.size
        _read_selection(prober, known, mutation, account, most, sorts=bool((turns != 1).mean() > 0.4))
    if mutation and crossover:
        _name_strategy(mutation, crossover, account)


def _discover(trace: Trace) -> tuple[Form, _Selection] | None:
    """The simplest form of mutant that fits the trials with the most changed coordinates."""
    for rule in _ON_FROZEN:
        trials = _trials(trace, rule, 400)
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
            return form, min(_ON_FROZEN, key=lambda each: _misfit(trace, form, each)) if rule != _FAIR[
                0
            ] else rule
        if rule == _FAIR[0] and len(telling[3][1]) < 5 and (guess := _guess(trace, trials)):
            return guess, rule
    return None


def _misfit(trace: Trace, form: Form, rule: _Selection) -> float:
    trials = _trials(trace, rule, 40)
    return _faults(trace, trials, _Mutation(form).explain(trace, trials))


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
        matches = _Mutation(candidate).explain(trace, sample)
        weak = np.mean([each.agreeing < 2 for each in matches])
        found.append((handicap + max(_faults(trace, sample, matches), 0.5 * float(weak)), candidate))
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
        if sum(each.agreeing > 0 for each in _Mutation(form).explain(trace, sample[:3])) > 0 and (
            np.mean([each.agreeing > 0 for each in _Mutation(form).explain(trace, sample)]) > 0.45
        ):
            return form
    return None


def _explain_failure(trace: Trace, account: Account) -> None:
    trials = _trials(trace, _FAIR[0], 5 * trace.size)
    kept = [trial for trial in trials if not trial.moved.all()]
    in_turn = len(kept) > 0.5 * len(trials) and len({trial.target for trial in kept}) == trace.size
    steps = [np.abs(trace.points[each.point] - trace.points[each.target])[each.moved] for each in kept]
    is_far = in_turn and np.median(np.concatenate(steps)) > 0.05 * trace.width
    if table("two", trace.size) is None and is_far:
        account.untested("mutation", "its built-in population is too large. Use the task's population.")
    else:
        account.doubt = (
            "the coordinates that change are not a member plus a multiple of differences of members"
        )


def _read_mutation(
    trace: Trace, form: Form, trials: list[Trial], matches: list[Match], account: Account
) -> str | None:
    sure = [(trial, found) for trial, found in zip(trials, matches, strict=True) if found.agreeing > 1]
    sure = (
        sure if len(sure) > 15 else [each for each in zip(trials, matches, strict=True) if each[1].agreeing]
    )

    def mostly(base: Any) -> bool:
        return bool(np.mean([(found.rows[:, 0] == base(trial)).any() for trial, found in sure]) > 0.9)

    count = "2" if form.shape == "two" else "1"
    weight = "F varies" if np.isnan(form.f) else f"F {form.f:.3g}"
    account.reading.append(weight + (f", λ {form.pull:.3g}" if form.shape == "pull" else ""))
    account.parameters |= {} if np.isnan(form.f) else {"f": round(form.f, 4)}
    account.parameters |= {"lambda": round(form.pull, 4)} if form.shape == "pull" else {}
    trial, found = sure[0]
    j = int(np.argmin(np.where(trial.moved, np.abs(found.mutant - trace.asked[trial.point]), np.inf)))
    base, *donors = trace.points[trial.members][found.rows[0], j]
    seen = f"a trial has {trace.asked[trial.point, j]:.5g} from the base {base:.5g} and {listed(donors, 5)}"
    rule = "The mutant is a base, the best or a random member, plus F times differences of members"
    name = f"{'best' if mostly(lambda trial: trial.best) else 'rand'}/{count}"
    bases = Counter(int(found.rows[0, 0]) for _, found in sure)
    stated_f, stated_pull = (
        account.number("f", "scale_factor", "weight"),
        account.number("lambda", "lam", "lmbda", "lamda", "lambd"),
    )
    if form.shape == "sum":
        account.fails("mutation", "de.sum-for-difference", f"{seen}. {rule}; yours adds the two.")
        return None
    if form.shape == "pull":
        name = "rand-to-best/1"
        if form.pull < 0:
            account.fails(
                "mutation", "de.away-from-best", f"{seen}. The term λ·(best − x) has the wrong sign."
            )
    elif mostly(lambda trial: trial.target):
        account.fails("mutation", "de.wrong-base", f"{seen}. {rule}; your base is the target itself.")
        return None
    elif name.startswith("rand") and mostly(lambda _: bases.most_common(1)[0][0]):
        is_worst = bases.most_common(1)[0][0] == np.argmax(trace.values[: trace.size])
        slip, hint = (
            _WRONG_BEST["worst"] if is_worst else ("de.wrong-base", "yours is always the same other.")
        )
        account.fails("mutation", slip, f"{seen}. {rule}; {hint}")
        return None
    if stated_f is not None and abs(form.f - stated_f) > 0.01:
        account.fails(
            "mutation", "de.other-f", f"{seen}, so F is {form.f:.3g}, but {stated_f:g} is declared."
        )
    elif form.shape == "pull" and stated_pull is not None and abs(form.pull - stated_pull) > 0.01:
        message = f"the weight of (best − x) is {form.pull:.3g}, but λ is declared as {stated_pull:g}."
        account.fails("mutation", "de.other-lambda", message)
    account.holds("mutation", f"the changed coordinates are those of a {name} mutant.")
    return name


def _read_members(
    trace: Trace, name: str, trials: list[Trial], matches: list[Match], account: Account
) -> None:
    """The random members differ from each other and from the target, and any member may be one."""
    sure = [(trial, found) for trial, found in zip(trials, matches, strict=True) if found.agreeing > 1]
    twice = itself = 0
    used: set[int] = set()
    for trial, found in sure:
        rows = found.rows[found.rows[:, 0] == trial.best] if name.startswith("best") else found.rows
        drawn = (rows if len(rows) else found.rows)[:, 0 if name in ("rand/1", "rand/2") else 1 :]
        distinct = (np.diff(np.sort(drawn, axis=1), axis=1) > 0).all(axis=1)
        twice += not distinct.any()
        itself += bool(distinct.any() and not (distinct & (drawn != trial.target).all(axis=1)).any())
        used.update(drawn[distinct].ravel().tolist())
    rule = "The random members may be any but the target, and differ from each other"
    idle = set(range(trace.size)) - used - ({trials[0].best} if "best" in name else set())
    choices_made = {(trial.target, *found.rows[0]) for trial, found in sure}
    if max(twice, itself) >= max(3, 0.03 * len(sure)):
        what = "one member twice" if twice > itself else "the target as a random member"
        message = f"{max(twice, itself)} of {len(sure)} trials use {what}. {rule}."
        account.fails("members", "de.members-not-distinct", message)
    elif idle and trace.size * (1 - 1.5 / trace.size) ** len(sure) < UNLIKELY:
        message = (
            f"member {min(idle) + 1} of {trace.size} is never drawn. {rule}: check the range of the index."
        )
        account.fails("members", "de.member-skipped", message)
    elif len(sure) > 6 * trace.size and len(choices_made) < 1.5 * trace.size:
        account.fails("members", "de.members-not-random", f"a target always gets the same members. {rule}.")
    else:
        account.holds("members", "the random members differ from each other and from the target.")


def _read_selection(
    prober: Prober, mutation: _Mutation, name: str, account: Account, most: int, *, sorts: bool
) -> None:
    count = max(70, 3 * prober.size)

    def probe(good: float, best: int | None, dimension: int = DIMENSION) -> Trace:
        script = prober.rewarding(good, 0.6 * (1 - good), prober.ranking(best=best))
        refuse, seen = prober.frozen(), list[Vector]()

        def traceable(number: int, x: Vector) -> float:
            """A trial that keeps nothing of its target could be taken for another's."""
            keeps = any((x == earlier).any() for earlier in seen)
            seen.append(x)
            is_plain = keeps or number < prober.size or not sorts
            return (script if is_plain else refuse)(number, x)

        return prober.run(prober.off_walls(traceable), points=count, iterations=60, dimension=dimension)

    traces = [probe(0.5, best) for best in (0, -1, None)]
    if not sorts and all(trace.on_wall[trace.size :].any(axis=1).mean() > 0.6 for trace in traces):
        traces = [probe(0.8, best, 5) for best in (0, -1, None)]  # in few coordinates more stay off the walls

    def faults(rule: _Selection, traces: list[Trace]) -> list[float]:
        trials = [_trials(trace, rule._replace(sorts=sorts), count)[-most:] for trace in traces]
        return [_faults(t, each, mutation.explain(t, each)) for t, each in zip(traces, trials, strict=True)]

    tried = {}
    for rule in _FAIR:
        tried[rule] = sorted(faults(rule, traces))
        if tried[rule][-1] < 0.02:
            break
    fair = min(tried, key=lambda rule: sum(tried[rule]))
    if tried[fair][1] < 0.08:  # one run may go astray, if we took a trial for another target's
        account.holds("selection", "a trial replaces its target if it is better.")
        account.reading.append("replaced at once" if fair.at_once else "replaced when the generation ends")
        return
    wrong = [rule._replace(when=when) for when in _WRONG_WHEN for rule in _FAIR[:2]]
    wrong += [
        _Selection("better", at_once, best)
        for best in _WRONG_BEST
        for at_once in (False, True)
        if "best" in name
    ]
    rule = min(wrong, key=lambda rule: sum(faults(rule, traces[:2])))
    seen = f"once trials were better than their targets, {tried[fair][1]:.0%} of the later ones no longer fit"
    if min(faults(rule, traces)) > 0.04:
        hint = "check which member is replaced, and that the trial is copied and not shared."
        account.fails("selection", "de.wrong-victim", f"{seen}. {_SELECTION}: {hint}")
    elif rule.best in _WRONG_BEST:
        slip, hint = _WRONG_BEST[rule.best]
        account.fails("selection", slip, f"{seen}. The best is the member of lowest value; {hint}")
    else:
        slip, hint = _WRONG_WHEN[rule.when]
        account.fails("selection", slip, f"{seen}. {_SELECTION}; {hint}")


def _name_strategy(mutation: str, crossover: str, account: Account) -> None:
    found = [name for name in _STRATEGIES if name.startswith(mutation) and crossover in ("either", name[-3:])]
    stated = account.stated("strategy")
    wanted = next((name for name in _STRATEGIES if fold(str(stated)).removeprefix("de") == fold(name)), None)
    number = account.required("strategy")  # a student's own numbers may count otherwise
    wanted = _STRATEGIES[number - 1] if isinstance(number, int) and 1 <= number <= 10 else wanted
    strategy = wanted if wanted in found else found[-1]
    if wanted not in (None, strategy):
        rule = "crossover" if str(wanted).startswith(mutation) else "mutation"
        account.fails(rule, "de.other-strategy", f"it is {strategy}, but {wanted} was declared.")
    account.parameters = {"strategy": strategy, **account.parameters}
    account.reading.insert(0, strategy)
    account.reference = {"name": "de", "options": dict(account.parameters)}

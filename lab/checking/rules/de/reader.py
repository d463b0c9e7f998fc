"""Differential Evolution's rules, after Storn and Price: the mutant, its members and the selection."""

from collections import Counter
from typing import Any

import numpy as np

from lab.checking.rules.account import NO_MOVES, UNLIKELY, Account, listed
from lab.checking.rules.de.crossover import read_crossover
from lab.checking.rules.de.mutation import Form, Match, choices, table
from lab.checking.rules.de.trials import Mutation, Selection, Trial, discover, fault_share, trials_of
from lab.checking.rules.probing import DIMENSION, Prober, Trace
from lab.checking.rules.start import read_start
from problems.engine.memory import Vector
from problems.naming import fold

WEIGHTS = {"start": 1, "mutation": 3, "members": 1.5, "crossover": 2.5, "selection": 2}
_MUTATIONS = ("best/1", "rand/1", "rand-to-best/1", "best/2", "rand/2")
_STRATEGIES = [f"{mutation}/{crossover}" for crossover in ("exp", "bin") for mutation in _MUTATIONS]
_SELECTION = "A trial replaces its target if it is not worse"


_FAIR = (
    Selection(),
    Selection(at_once=True, best="now"),
    Selection(at_once=True),
    Selection(at_once=True, best="slot"),
    Selection(best="now"),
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


def read(prober: Prober, account: Account) -> None:
    frozen = prober.run(prober.frozen(), points=400, iterations=60)
    if len(frozen) < prober.size + 5:
        account.doubt = NO_MOVES
        return
    found = discover(frozen)
    if found is None and (frozen.points[0] == frozen.points[1]).any():
        for prober.member_in_pair in (0, 1):
            paired = prober.run(prober.frozen(), points=400, iterations=60)
            if found := discover(paired):
                frozen = paired
                break
    read_start(prober, account, frozen.asked[: prober.size])
    if found is None:
        _explain_failure(frozen, account)
        return
    form, rule = found
    work = np.shape(np.array(choices(form.shape, prober.size, 0, 0)))[0]
    most = int(np.clip(1.5e6 / work, 40, 400))
    trials = trials_of(frozen, rule, most)
    targets = {trial.target for trial in trials if not trial.moved.all()}
    if (
        2 < len(targets) < prober.size
        and sum(not trial.moved.all() for trial in trials) > 0.8 * len(trials) > 4 * prober.size
    ):
        message = f"member {min(set(range(prober.size)) - targets) + 1} of {prober.size} never gets a trial."
        account.fails("selection", "de.target-skipped", f"{message} Check the limits of the loop.")
    matches = Mutation(form).explain(frozen, trials)
    mutation = _read_mutation(frozen, form, trials, matches, account)
    if account.doubt:
        return
    if mutation:
        _read_members(frozen, mutation, trials, matches, account)
    crossover = read_crossover(prober, frozen, trials_of(frozen, rule, 400), matches, account, form.f)
    if mutation:
        known = Mutation(form, mutation.startswith("best"), not account.failed("members"))
        turns = np.diff([trial.target for trial in trials]) % prober.size
        _read_selection(prober, known, mutation, account, most, sorts=bool((turns != 1).mean() > 0.4))
    if mutation and crossover:
        _name_strategy(mutation, crossover, account)


def _explain_failure(trace: Trace, account: Account) -> None:
    trials = trials_of(trace, _FAIR[0], 5 * trace.size)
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
    prober: Prober, mutation: Mutation, name: str, account: Account, most: int, *, sorts: bool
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

    def faults(rule: Selection, traces: list[Trace]) -> list[float]:
        trials = [trials_of(trace, rule._replace(sorts=sorts), count)[-most:] for trace in traces]
        return [
            fault_share(t, each, mutation.explain(t, each)) for t, each in zip(traces, trials, strict=True)
        ]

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
        Selection("better", at_once, best)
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

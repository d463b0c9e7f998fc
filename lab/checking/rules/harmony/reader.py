"""Harmony Search's rules: how each coordinate of a harmony is chosen, and whom the harmony replaces."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lab.checking.recording import RunCrashed
from lab.checking.rules.account import NO_MOVES, UNLIKELY, Account, rate_margin
from lab.checking.rules.harmony.pitch import Pitch, fit_pitch, read_pitch
from lab.checking.rules.probing import Prober, Trace
from lab.checking.rules.replacement import KEEPS_THE_BETTER, WRONG, Policy, Population
from lab.checking.rules.start import is_uniform, read_start
from lab.checking.slips import VAGUE
from problems.engine.memory import Indices

WEIGHTS = {"start": 1, "memory": 3, "pitch": 2, "random": 2, "replacement": 2}
_WRONG = {
    **WRONG,
    Policy("worst", "always"): ("accepts-worse", "yours does so even if it is worse."),
}
_DECISIVE = 60.0  # a logarithm of a likelihood ratio
_HARMONIES = 500
_REPLACEMENT = "A new harmony replaces the worst in the memory if it is better"


@dataclass
class _Performance:
    """A trace, and the memory that a policy gives for each of its harmonies."""

    trace: Trace
    policy: Policy
    harmonies: Indices
    memory: Indices  # a row a harmony

    @cached_property
    def copies(self) -> Any:
        """By harmony, member and coordinate: whether the two are equal."""
        x = self.trace.points.astype(np.float32) if self.trace.rounding > 1e-9 else self.trace.points
        return (x[self.harmonies][:, None] == x[self.memory]) & ~self.trace.on_wall[self.harmonies][:, None]

    @cached_property
    def fit(self) -> float:
        """The log-likelihood of the copied coordinates, against none being copied."""
        return float(np.log1p(100 * self.copies.mean(axis=1)).sum())


def _perform(trace: Trace, policy: Policy, *, batches: Any = None, repeats: bool = False) -> _Performance:
    """With `batches`, the memory changes only between them. With `repeats`, a plain copy is a harmony too."""
    evaluations = np.arange(trace.first[trace.size], len(trace.ids)) if repeats else trace.first[trace.size :]
    population, memory = Population(trace, policy, list(range(trace.size))), list[list[int]]()
    for n, evaluation in enumerate(evaluations):
        is_new = batches is None or n == 0 or batches[evaluation] != batches[evaluations[n - 1]]
        memory.append(list(population.members) if is_new else memory[-1])
        population.offer(trace.ids[evaluation])
    return _Performance(trace, policy, trace.ids[evaluations], np.array(memory))


def _best_fair(trace: Trace, repeats: bool) -> _Performance:
    batches = (None, trace.recording.iterations, trace.recording.calls)
    return max(
        (_perform(trace, KEEPS_THE_BETTER, batches=each, repeats=repeats) for each in batches), key=_fit
    )


def _fit(performance: _Performance) -> float:
    return performance.fit


def read(prober: Prober, account: Account) -> None:
    read_start(prober, account, prober.survey.asked[: prober.size])
    frozen = _probe(prober, prober.frozen())
    if len(frozen) < prober.size + 10:
        account.doubt = NO_MOVES
        return
    if _has_misplaced(frozen, account):
        return
    # If a harmony is remembered, adjusted or fresh as a whole, most are plain copies of a member.
    still = _perform(frozen, KEEPS_THE_BETTER)
    copied = still.copies.any(axis=1)
    whole = bool(copied.mean() < 0.02 and len(frozen.ids) > 1.1 * len(frozen) and not _re_evaluates(frozen))
    played = _best_fair(frozen, whole)
    played = _read_replacement(prober, account, played, whole) or played
    pitch = fit_pitch(played.trace, played.harmonies, played.memory, played.copies.any(axis=1))
    if played.copies.any(axis=1).mean() + pitch.share < 0.03:
        account.doubt = "its coordinates are neither copies of earlier points' nor near them"
        return
    _read_sources(played, pitch, account)
    played, pitch, scales = _clearest(prober, played, pitch, whole)
    _read_rates(played, pitch, account, whole)
    read_pitch(played.trace, pitch, account, scales)
    failed = [result.slip for result in account.results.values() if result.slip and result.rule != "start"]
    is_walk = not played.copies.any() and ("from one" in account.reading[0] or len(failed) > 1)
    if is_walk or (pitch.fresh < 0.03 and account.failed("memory")):
        account.doubt = "each of its points is a step from one earlier point"
    elif len(failed) > 1 and VAGUE & set(failed):
        account.doubt = "they come from no memory that we can follow, and break other rules too"
    per_iteration = np.bincount(frozen.recording.iterations[frozen.first[prober.size :]])[1:-1]
    if frozen.marked and len(per_iteration) and not whole:
        count = account.parameters["improvisations"] = max(1, int(np.median(per_iteration)))
        many = "a population's worth" if count == prober.size else "one harmony" if count == 1 else count
        account.reading.append(f"{many} an iteration")
    if not scales and "bandwidth" in account.parameters:
        options = dict(account.parameters)
        if options.get("improvisations") == prober.size:
            del options["improvisations"]
        account.reference = {"name": "harmony", "options": options}


def _clearest(
    prober: Prober, played: _Performance, pitch: Pitch, whole: bool
) -> tuple[_Performance, Pitch, bool]:
    """The probe that best tells adjusted coordinates from fresh ones, and whether the box scales them."""

    def play(prober: Prober, width: float) -> tuple[_Performance, Pitch]:
        other = _perform(_probe(prober, prober.frozen(), width, 400), played.policy, repeats=whole)
        return other, fit_pitch(other.trace, other.harmonies, other.memory, other.copies.any(axis=1))

    def is_clear(pitch: Pitch, trace: Trace) -> bool:
        return 0 < pitch.reach * trace.size < 0.1 * trace.width

    wider, in_wider = play(prober, 30 * prober.wide)
    scales = in_wider.reach > 6 * pitch.reach > 0
    if is_clear(pitch, played.trace):
        return played, pitch, scales
    if is_clear(in_wider, wider.trace):
        return wider, in_wider, False
    if prober.size == prober.asked_size:
        with suppress(RunCrashed):  # the fewer members, the less of the box is near one
            small, in_small = play(prober.with_size(2), 30 * prober.wide)
            if in_small.share:
                return small, in_small, in_small.reach > 0.003 * small.trace.width
    return played, pitch, scales


def _probe(prober: Prober, script: Any, width: float | None = None, count: int = _HARMONIES) -> Trace:
    count = max(count, min(20 * prober.size, 2_000))
    return prober.run(prober.off_walls(script, width), points=count, iterations=count, width=width)


def _re_evaluates(trace: Trace) -> bool:
    """Whether the number of repeats between two new points is regular, as a loop makes it."""
    gaps = np.diff(trace.first[trace.size :])
    return bool(np.sort(np.bincount(gaps))[-2:].sum() > 0.97 * len(gaps) and len(set(gaps)) <= 3)


def _read_replacement(
    prober: Prober, account: Account, frozen: _Performance, whole: bool
) -> _Performance | None:
    """Returns the frozen probe as a wrong policy plays it, if one fits."""
    good = 0.3 if whole else 0.12
    traces = [
        _probe(prober, prober.rewarding(good, 0.1, prober.ranking(best=best, worst=worst)), count=250)
        for best, worst in ((0, -1), (-1, 0))
    ]
    fair = [frozen, *(_best_fair(trace, whole) for trace in traces)]
    wrong = max(
        ([_perform(each.trace, policy, repeats=whole) for each in fair] for policy in _WRONG),
        key=lambda performances: sum(map(_fit, performances)),
    )
    ghosts = [_ghosts(each) for each in fair]
    is_named = sum(map(_fit, wrong)) > sum(map(_fit, fair)) + _DECISIVE and max(ghosts)[0] > 0.002
    if is_named and max(_ghosts(each)[0] for each in wrong) < 0.03:
        slip, hint = _WRONG[wrong[0].policy]
        example = max(ghosts)[1]
        account.fails("replacement", f"harmony.{slip}", f"{example}. {_REPLACEMENT}; {hint}".lstrip(". "))
        return wrong[0]
    if ghosts[0][0] > 0.05:
        hint = "is a member changed in place, or does the memory share its array with the new harmony?"
        account.fails("replacement", "harmony.memory-changed", f"{ghosts[0][1]}. {_REPLACEMENT}: {hint}")
    elif max(ghosts)[0] > 0.05:
        hint = "check which member is replaced, and that the harmony is copied into it."
        account.fails("replacement", "harmony.wrong-victim", f"{max(ghosts)[1]}. {_REPLACEMENT}: {hint}")
    elif is_named:
        slip, hint = _WRONG[wrong[0].policy]
        account.fails("replacement", f"harmony.{slip}", f"{_REPLACEMENT}; {hint}")
    elif not any(each.copies.any() for each in fair):
        account.untested("replacement", "no coordinate is a plain copy, so the memory does not show.")
    else:
        account.holds("replacement", "a new harmony replaces the worst in the memory if it is better.")
    return None


def _ghosts(performance: _Performance) -> tuple[float, str]:
    """The share of the copies that come from a point outside the memory, and an example."""
    trace, harmonies = performance.trace, performance.harmonies
    copied = performance.copies.any(axis=1)
    sources = np.empty(trace.points.shape, dtype=int)  # the first point that had each coordinate
    for j, column in enumerate(trace.points.astype(np.float32).T):
        _, first, which = np.unique(column, return_index=True, return_inverse=True)
        sources[:, j] = first[which]
    sources = sources[harmonies]
    # Few printed digits, or a coarse generator, make adjusted and fresh values meet by chance. A real
    # source is copied in many coordinates.
    ghost = (sources < harmonies[:, None]) & ~copied & ~trace.on_wall[harmonies]
    gaps = np.abs(trace.points[harmonies][:, None] - trace.points[performance.memory]).min(axis=1)
    near = gaps < 0.02 * trace.width
    if trace.rounding > 1e-9 or (ghost & near).sum() > 20 * (ghost & ~near).sum():
        ghost &= ~near
    share = ghost.sum() / max((ghost | copied).sum(), 1)
    if not ghost.any() or _is_coarse(trace):
        return 0.0, ""
    row, j = np.argwhere(ghost)[ghost.sum() // 2]
    worst = trace.values[performance.memory[row]].max()
    return float(share), (
        f"a harmony took the coordinate {trace.points[harmonies[row], j]:.6g} from an earlier one of value "
        f"{trace.values[sources[row, j]]:.0f}, although the memory should have held the {trace.size} best, "
        f"up to {worst:.0f}"
    )


def _is_coarse(trace: Trace) -> bool:
    """Whether its random numbers take so few values that fresh coordinates repeat, as rand() % 100 does."""
    first = trace.points[: trace.size].ravel()
    return len(np.unique(first)) < 0.95 * len(first)


def _has_misplaced(trace: Trace, account: Account) -> bool:
    """Whether coordinates are left unset, or copied from another coordinate."""
    new, members = trace.points[trace.size :], trace.points[: trace.size]
    if _is_coarse(trace):
        return False
    unset = (new == 0) | (np.ptp(new, axis=0) == 0)
    borrowed = np.isin(new, members) & ~trace.on_wall[trace.size :] & ~(new[:, None] == members).any(axis=1)
    if unset.all(axis=0).any() and not unset.all():
        j = int(unset.all(axis=0).argmax())
        message = f"coordinate {j + 1} of every new harmony is {new[0, j]:.6g}. Check the limits of the loop."
        account.fails("memory", "harmony.coordinate-skipped", message)
    elif (new == 0).mean() > 0.03:
        rule, slip = ("memory", "coordinate-skipped") if unset.mean() > 0.4 else ("random", "never-fresh")
        message = f"{unset.mean():.0%} of new coordinates are exactly 0. Is each one always set?"
        account.fails(rule, f"harmony.{slip}", message)
    elif borrowed.mean(axis=0).max() > 0.2:
        j = int(borrowed.mean(axis=0).argmax())
        values = new[borrowed[:, j], j]
        account.fails(
            "memory",
            "harmony.wrong-coordinate",
            f"coordinate {j + 1} of a new harmony, {values[0]:.6g}, is coordinate "
            f"{np.argwhere(members == values[0])[0, 1] + 1} of a member. A coordinate is copied from the "
            "same coordinate of a member: check the indices.",
        )
    else:
        return False
    return True


def _read_sources(played: _Performance, pitch: Pitch, account: Account) -> None:
    """Which members the remembered coordinates come from."""
    size, copies = played.trace.size, played.copies
    own = copies & (copies.sum(axis=1, keepdims=True) == 1)
    if own.sum() < 200:  # all are adjusted
        own = (pitch.member[:, None] == np.arange(size)[:, None]) & pitch.adjusted[:, None]
    counts = own.sum(axis=2)
    telling = counts.sum(axis=1) >= 3
    from_one = bool(telling.any() and (counts.max(axis=1) >= 0.8 * counts.sum(axis=1))[telling].mean() > 0.8)
    account.reading.insert(
        0, "all coordinates from one member" if from_one else "a member for each coordinate"
    )
    rule = "A remembered coordinate comes from a member that is drawn at random"
    uses = counts.sum(axis=0)
    draws = (counts.sum(axis=1) > 0).sum() if from_one else counts.sum()
    order = counts.argmax(axis=1)
    by_coordinate = own.sum(axis=0)
    is_changing = (played.memory != played.memory[0]).any()  # slots then do not stand for members
    if is_changing or draws < 30:
        account.holds("memory", "remembered coordinates are those of members of the memory.")
    elif uses.max() > 0.9 * uses.sum():
        values = played.trace.values[:size]
        who = {values.argmin(): "the best", values.argmax(): "the worst"}.get(
            uses.argmax(), "one and the same"
        )
        account.fails("memory", "harmony.one-member", f"every copy comes from {who} member. {rule}.")
    elif uses.min() <= 0.01 * uses.mean() and size * (1 - 0.8 / size) ** draws < UNLIKELY:
        idle = int(uses.argmin()) + 1
        message = f"in {len(counts)} harmonies, nothing was copied from member {idle} of {size}. {rule}"
        account.fails("memory", "harmony.member-skipped", f"{message}: check the range of the random index.")
    elif from_one and max((order[lag:] == order[:-lag]).mean() for lag in (1, size)) > 0.75 and draws > 60:
        account.fails(
            "memory", "harmony.members-in-order", f"the members are taken in a fixed order. {rule}."
        )
        if not pitch.share:
            account.doubt = "each of its points is one individual with some coordinates changed"
    elif not from_one and by_coordinate.max(axis=0).sum() > 0.9 * by_coordinate.sum():
        message = f"each coordinate always comes from the same member. {rule}, anew for each harmony."
        account.fails("memory", "harmony.members-in-order", message)
    elif np.abs(uses / uses.sum() - 1 / size).max() > 0.2 / size + rate_margin(1 / size, draws):
        shares = f"from {uses.min() / uses.sum():.0%} to {uses.max() / uses.sum():.0%}"
        account.remark("memory", f"the members' shares of the copies run {shares}. They should be alike.")
    else:
        account.holds("memory", "remembered coordinates come from members that are drawn at random.")


def _read_rates(played: _Performance, pitch: Pitch, account: Account, whole: bool) -> None:
    trace, copied = played.trace, played.copies.any(axis=1)
    remembered = 1 - pitch.fresh
    adjusted = min(pitch.share / max(remembered, 1e-9), 1.0)
    account.parameters |= {"accept_rate": round(remembered, 2), "pitch_rate": round(adjusted, 2)}
    account.reading.append(f"r_accept {remembered:.2f}, r_pa {adjusted:.2f}")
    together = whole or copied.mean(axis=1).var() > 4 * copied.var() / copied.shape[1]
    if together:
        account.reading.append("one choice for a whole harmony")
    draws = len(copied) * (1 if together else copied.shape[1])
    blur = 0.01 + 1.5 * pitch.share * min(pitch.reach * trace.size / trace.width, 0.5)

    def near(found: float, stated: float, share: float = 1.0) -> bool:
        return abs(found - stated) <= blur + pitch.hidden + rate_margin(stated, draws * share)

    if account.failed("replacement") and played.policy == KEEPS_THE_BETTER and _ghosts(played)[0] > 0.05:
        return  # the memory is not what we take it for, so copies look fresh
    accept = account.number("accept_rate", "r_accept", "hmcr", "hmc_rate", "memory_rate", "accept")
    seen, rule = f"{pitch.fresh:.0%} of coordinates are fresh", "By equation 9 that share is 1 − r_accept"
    fresh = (trace.asked[played.harmonies][~copied & ~pitch.adjusted] - trace.box[0]) / trace.width
    if pitch.fresh < 0.002 and (accept is None or (accept < 0.98 and not near(remembered, accept))):
        account.fails("random", "harmony.never-fresh", f"no coordinate is drawn afresh from the box. {rule}.")
    elif accept is not None and not near(remembered, accept):
        is_reversed = near(remembered, 1 - accept)
        slip = "harmony.accept-reversed" if is_reversed else "harmony.other-accept-rate"
        hint = ": is the comparison reversed?" if is_reversed else "."
        account.fails("random", slip, f"{seen}, but r_accept is {accept:g}{hint} {rule}.")
    elif pitch.fresh > 0.01 and not is_uniform(fresh[::3], 0.05 + 2 * pitch.reach * trace.size / trace.width):
        low, middle, high = np.quantile(fresh, [0.02, 0.5, 0.98]) * trace.width + trace.box[0]
        account.fails(
            "random",
            "harmony.fresh-not-uniform",
            f"fresh coordinates lie from {low:.3g} to {high:.3g}, half of them below {middle:.3g}. They "
            f"should be uniform in the box [{trace.box[0]:g}, {trace.box[1]:g}], as in equation 1.",
        )
    elif accept is None and remembered < 0.5:
        account.remark("random", f"{seen}. If you meant r_accept = 0.9, is the comparison reversed?")
    else:
        account.holds("random", f"{seen}, and uniform in the box (equation 9).")

    rate = account.number("pitch_rate", "r_pa", "par", "pitch_adjust_rate", "pitch_adjusting_rate")
    seen = f"{adjusted:.0%} of remembered coordinates are adjusted"
    rule = "By equation 10 that share is r_pa"
    if not pitch.share and rate != 0:
        hint = "equation 8 adds b_range·ε to some of them. Is the adjusted value kept?"
        account.fails("pitch", "harmony.never-adjusted", f"no remembered coordinate is adjusted; {hint}")
    elif rate is not None and not near(adjusted, rate, remembered):
        is_reversed = near(adjusted, 1 - rate, remembered)
        slip = "harmony.pitch-reversed" if is_reversed else "harmony.other-pitch-rate"
        hint = ": is the comparison reversed?" if is_reversed else "."
        if pitch.rate_changes:
            account.remark("pitch", f"{seen}, a share that changes as the run goes on; r_pa is {rate:g}.")
        else:
            account.fails(
                "pitch", slip, f"{seen}, but r_pa is {rate:g}{hint} {rule}, with a new random number."
            )
    elif rate is None and adjusted > 0.6:
        account.remark("pitch", f"{seen}. If you meant r_pa = 0.3, is the comparison reversed?")
    elif not pitch.share:
        account.holds("pitch", f"{seen}, as declared.")

"""SOMA's jumps: how far along the line they go, and which coordinates take part."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.account import NO_MOVES, UNLIKELY, Account, listed, rate_margin, roundest
from lab.checking.rules.soma.journeys import Itinerary
from problems.engine.memory import Vector

_EQUATION_2 = "Equation 2 is start + (leader − start)·t in the coordinates that move, and start in the others"
_EQUATION_3 = "By equation 3 a coordinate moves if its own random number is below PRT"


def explain_strays(itinerary: Itinerary, account: Account, *, partly: bool) -> None:
    """Equation 2 does not give the points. Look for a slip in it that does, in the first migration."""
    trace = itinerary.trace
    members, new = trace.points[: trace.size], trace.asked[trace.size : trace.size + 25]
    if not len(new):
        account.doubt = NO_MOVES
        return
    leader = members[np.argmin(trace.values[: trace.size])]
    shared = (np.abs(new[:, None] - members) <= 2 * trace.tolerance).sum(axis=2)
    distance = np.abs(new[:, None] - members).sum(axis=2)
    start = members[np.where(shared.any(axis=1), shared.argmax(axis=1), distance.argmin(axis=1))]
    usable = ~trace.on_wall[trace.size : trace.size + 25] | trace.leaves_box
    moved = (np.abs(new - start) > 2 * trace.tolerance) & usable
    if (new == 0).mean() > 0.05:
        message = f"{(new == 0).mean():.0%} of the new coordinates are exactly 0. {_EQUATION_2}"
        account.fails("move", "soma.prt-zeroes", f"{message}: does the PRT vector multiply the start too?")
        return
    if not moved.any() or (not shared.any(axis=1).mean() > 0.5 and not partly):
        account.doubt = "its points do not lie between one individual and another, in any coordinates"
        return
    row = int(np.argmax(moved.sum(axis=1) >= min(2, moved.sum(axis=1).max())))
    j = np.flatnonzero(moved[row])[:2]
    seen = f"from {listed(start[row, j])} it went to {listed(new[row, j])}, "
    seen += f"with the leader at {listed(leader[j])}"
    with np.errstate(all="ignore"):
        times = (new - start) / (leader - start)
        if _agree(times, moved) and (t := np.quantile(times[moved & (start != leader)], 0.9)) > 10:
            message = (
                f"{seen}, and t goes on to {t:.3g}. The jumps are at t = Step, 2·Step, ... up to PathLength."
            )
            account.holds("move", "each jump lies on the line from its start to a leader (equation 2).")
            account.fails("path", "soma.other-path-length", message)
            return
        for way, hint in (
            (leader + start, "yours adds the two: is it leader + start?"),
            (leader + 0 * start, "yours does not subtract the start from the leader."),
            (start, "yours leaves the leader out."),
            (np.abs(leader - start), "yours takes the size of the difference, and loses its sign."),
            (1 + 0 * start, "yours moves all by the same amount: check the brackets and the indices."),
        ):
            if _agree((new - start) / way, moved):
                account.fails("move", "soma.wrong-formula", f"{seen}. {_EQUATION_2}; {hint}")
                return
        if _agree((new - leader) / (leader - start), moved) or _agree(new / (leader - start), moved):
            account.fails(
                "move", "soma.wrong-formula", f"{seen}. {_EQUATION_2}; yours does not add the start."
            )
            return
        towards = (times > 0)[moved & (start != leader)]
    if partly:
        point = itinerary.strays[len(itinerary.strays) // 2]
        message = f"some jumps follow equation 2, but {len(itinerary.strays)} of {itinerary.followed} do not"
        account.fails(
            "move",
            "soma.some-jumps-stray",
            f"{message}, such as evaluation {trace.first[point] + 1}. Is a start or a leader changed while "
            "it is in use, or is a point not reset between jumps?",
        )
    elif len(towards) > 20 and towards.mean() > 0.9:
        hint = "yours go towards the leader, but each by another t. The PRT vector holds only 0 and 1"
        account.fails("move", "soma.uneven-jump", f"{seen}. {_EQUATION_2}; {hint}.")
    else:
        account.doubt = "the coordinates that change do not move towards any leader by a common factor t"


def _agree(ratios: Any, moved: Any) -> bool:
    """Whether, in most points, two moved coordinates have the same ratio."""
    rows = np.sort(np.where(moved, ratios, np.nan)[moved.sum(axis=1) > 1], axis=1)
    alike = (np.abs(np.diff(rows, axis=1)) < 2e-4 * np.abs(rows[:, 1:])).any(axis=1)
    return len(rows) > 3 and bool(alike.mean() > 0.5)


def read_path(itineraries: list[Itinerary], account: Account) -> None:
    journeys = [journey for each in itineraries for journey in each.journeys]
    rows = [np.abs([jump.t for jump in journey.jumps if jump.agreeing > 1]) for journey in journeys]
    found = np.sort(np.concatenate(rows))
    blur = max(2e-4, 150 * itineraries[0].trace.tolerance / itineraries[0].trace.width)
    groups = np.split(found, np.flatnonzero(np.diff(found) > blur) + 1)
    common = [group for group in groups if len(group) > max(1, 0.03 * max(map(len, groups)))] or groups
    levels = np.array([np.median(group) for group in common])
    gaps = np.diff(levels)
    rough = float(np.median(gaps)) if len(gaps) else float(levels[0])
    step = float(np.median(levels / np.maximum(np.round(levels / rough), 1)))
    on_grid = np.abs(found - step * np.round(found / step)) < min(blur * 2, 0.2 * step)
    example = f"one journey has t = {listed(max(rows, key=len)[:4], 3)}"
    rule = "The jumps are at t = Step, 2·Step, ... up to PathLength"
    if len(levels) == 1 and np.median([len(row) for row in rows]) > 2:
        account.fails("path", "soma.t-constant", f"{example}. {rule}: does t grow?")
        return
    if on_grid.mean() < 0.85 or step < 2 * blur:
        is_shifted = len(gaps) > 1 and bool(np.median(np.abs(gaps - rough)) < blur < rough / 3)
        hint = (
            "t begins at 0 or at Step" if is_shifted else "is t changed otherwise, or the start overwritten?"
        )
        slip = "soma.t-starts-late" if is_shifted else "soma.t-uneven"
        account.fails("path", slip, f"{example}. {rule}: {hint}{'.' * is_shifted}")
        return
    if levels[0] > 1.5 * step and (found < 1.5 * step).sum() < 2 and len(groups[0]) + len(common[0]) > 20:
        account.fails("path", "soma.t-starts-late", f"{example}. {rule}: t begins at 0 or at Step.")
        return
    step = roundest(step * (1 - 3e-4), step * (1 + 3e-4))
    counts = np.bincount(np.round(found[on_grid] / step).astype(int))
    last = step * int(np.flatnonzero(counts > (counts.max() > 5))[-1])
    length = roundest(last - 1e-9, last + step * 0.999)
    # Jumps that leave the box may be dropped or replaced, so that we do not see the far end.
    sees_end = any(each.trace.on_wall.any() for each in itineraries) or counts[round(last / step)] > 12
    _compare_path(account, step, last, sees_end or last < 1)
    stated = account.number("path_length", "path", "pl")
    length = stated if stated and stated - step - 1e-6 <= last <= stated + 1e-6 else length
    account.parameters |= {"path_length": length, "step": step}
    account.reading.append(f"PathLength {length:g}, Step {step:g}")


def _compare_path(account: Account, step: float, last: float, sees_end: bool) -> None:
    seen = f"the jumps are at t = {step:g}, {2 * step:g}, ... {last:g}" if last > 2.5 * step else ""
    seen = seen or f"the jumps are at t = {listed(np.arange(step, last + step / 2, step))}"
    stated_step, length = account.number("step", "step_size"), account.number("path_length", "path", "pl")
    if stated_step is not None and abs(step - stated_step) > 0.01 * step:
        account.fails("path", "soma.other-step", f"{seen}, but Step is declared as {stated_step:g}.")
    elif length is not None and (last > length + step * 1.001 or (last < length - 2.001 * step and sees_end)):
        message = (
            f"{seen}, but PathLength is declared as {length:g}. Check the condition that ends a journey."
        )
        account.fails("path", "soma.other-path-length", message)
    elif length is not None and (last > length + 1e-6 or (last < length - 1.001 * step and sees_end)):
        account.remark("path", f"{seen}: one jump off what PathLength {length:g} gives.")
    elif last <= 1 and sees_end:
        account.remark("path", f"{seen}, and never pass the leader. The handout's PathLength is above 1.")
    else:
        account.holds("path", f"{seen}.")


class _Masks(NamedTuple):
    """The PRT vectors of the early jumps, which stay in the box."""

    rows: Any  # one for each independent draw
    per_journey: bool
    kept: float  # the share of journeys that have the vector of the one before


def _masks(itineraries: list[Itinerary]) -> _Masks:
    journeys, repeats = [], []
    for itinerary in itineraries:
        trace = itinerary.trace
        for journey in itinerary.journeys:
            start, leader = trace.points[[journey.start, journey.leader]]
            early = [jump.point for jump in journey.jumps if abs(jump.t) <= 1 and jump.agreeing]
            # Where start and leader are alike, nobody can see whether a coordinate moves.
            if journey.jumps[0].agreeing and (np.abs(leader - start) > 40 * trace.tolerance).mean() > 0.95:
                early = early or [jump.point for jump in journey.jumps[:2]]
                journeys.append(np.abs(trace.points[early] - start) > 2 * trace.tolerance)
                if len(first := [jump for jump in journey.jumps if jump.agreeing][:3]) > 1:
                    inside = ~trace.outside(start + first[-1].t * (leader - start))
                    masks = np.abs(trace.points[[jump.point for jump in first]] - start) > 2 * trace.tolerance
                    repeats.append((masks == masks[0])[:, inside].all())
    if not journeys:
        return _Masks(np.zeros((0, 1), dtype=bool), False, 0.0)
    per_journey = not repeats or bool(np.mean(repeats) > 0.8)
    firsts = np.array([each[0] for each in journeys])
    kept = float((firsts[1:] == firsts[:-1]).all(axis=1).mean()) if len(firsts) > 8 else 0.0
    return _Masks(firsts if per_journey else np.concatenate(journeys), per_journey, kept)


def read_prt(itineraries: list[Itinerary], account: Account, longer: Callable[[], Itinerary]) -> None:
    rows, per_journey, kept = _masks(itineraries)
    if len(rows) < 5:
        account.untested("prt", "too few journeys showed their PRT vector.")
        return
    share, dimension = float(rows.mean()), rows.shape[1]
    # A seed that is built in would make the runs alike, so they count as one.
    draws = len(rows) / len(itineraries)
    rate, forced = _rate(rows.sum(axis=1), dimension)
    account.parameters |= {"prt": round(rate, 2), "prt_vector": "journey" if per_journey else "jump"}
    when = "drawn once a journey" if per_journey else "drawn at every jump"
    words = f"PRT {rate:.2f}" + (f", {when}" if share < 0.995 else "")
    account.reading.append(words + ", one coordinate moves for sure" * forced)
    stated = account.number("prt", "perturbation", "prt_rate")
    seen = f"{share:.0%} of coordinates move"
    if kept > 0.5 and share < 0.93:
        message = f"{kept:.0%} of journeys have the same PRT vector as the one before. {_EQUATION_3}"
        account.fails(
            "prt", "soma.prt-not-redrawn", f"{message}: draw it anew for each journey or each jump."
        )
    elif stated is not None and not _fits(share, stated, dimension, draws):
        if _fits(share, 1 - stated, dimension, draws):
            slip, hint = "soma.prt-reversed", ": is the comparison reversed?"
        elif share > 0.995:
            slip, hint = "soma.prt-ignored", ": is the vector used, and has each coordinate its own number?"
        else:
            slip, hint = "soma.other-prt", ". Is that number from 0 to 1, and the vector cleared each time?"
        account.fails("prt", slip, f"{seen}, but PRT is {stated:g}{hint} {_EQUATION_3}.")
    elif (idle := _idle_coordinate(rows, draws, longer)) is not None:
        message = f"coordinate {idle + 1} of {dimension} never moves. {_EQUATION_3}"
        account.fails("prt", "soma.coordinate-skipped", f"{message}: check the limits of the loop.")
    elif stated is None and rate > 0.7:
        hint = "is the comparison reversed?" if share < 0.97 else "has each coordinate its own random number?"
        account.remark("prt", f"{seen}. If you meant the handout's PRT of 0.1, {hint}")
    else:
        account.holds("prt", f"{seen}, {when} (equation 3).")


def _rate(counts: Vector, dimension: int) -> tuple[float, bool]:
    """PRT, and whether one coordinate is forced. A jump in which none moves is its start, and goes unseen."""
    from scipy.stats import binom

    rates = np.linspace(0.001, 1, 1000)[:, None]
    numbers, times = np.unique(np.maximum(counts, 1), return_counts=True)
    free = (binom.logpmf(numbers, dimension, rates) - np.log1p(-((1 - rates) ** dimension))) @ times
    forced = binom.logpmf(numbers - 1, dimension - 1, rates) @ times
    is_forced = bool(forced.max() > free.max() + 4)
    return float(rates[np.argmax(forced if is_forced else free), 0]), is_forced


def _fits(share: float, rate: float, dimension: int, draws: float) -> bool:
    margin = 0.005 + rate_margin(rate, draws * dimension)
    return rate - margin <= share <= rate + (1 - rate) / dimension + margin


def _idle_coordinate(rows: Any, draws: float, longer: Callable[[], Itinerary]) -> int | None:
    def is_sure(rows: Any, draws: float) -> bool:
        return bool((1 - rows.mean()) ** draws * rows.shape[1] < UNLIKELY)

    idle = ~rows.any(axis=0)
    if idle.any() and not is_sure(rows, draws):
        rows = _masks([longer()]).rows
        idle &= ~rows.any(axis=0) & is_sure(rows, len(rows))
    return int(np.argmax(idle)) if idle.any() else None

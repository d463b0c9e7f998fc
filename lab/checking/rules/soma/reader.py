"""SOMA's rules: the move, the path, the PRT vector, the leader, and where an individual ends up."""

from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from lab.checking.rules.account import Account
from lab.checking.rules.probing import Prober, Trace
from lab.checking.rules.soma.journeys import Itinerary, Journey
from lab.checking.rules.soma.jumps import explain_strays, read_path, read_prt
from lab.checking.rules.start import read_start
from problems.naming import fold

WEIGHTS = {"start": 1, "move": 3, "path": 1.5, "prt": 1.5, "leader": 1.5, "selection": 1.5}
STRATEGIES = {
    "all-to-one": "AllToOne",
    "all-to-all": "AllToAll",
    "all-to-all-adaptive": "AllToAll Adaptive",
    "all-to-rand": "AllToRand",
}
_MIGRATIONS = 8

Leg = tuple[Itinerary, Journey]


def read(prober: Prober, account: Account) -> None:
    read_start(prober, account, prober.survey.asked[: prober.size])
    itineraries = [_probe(prober, best=-1)]
    if not _read_move(itineraries[0], account):
        return
    if max(journey.migration for journey in itineraries[0].journeys) < 2 and prober.size < 12:
        if itineraries[0].trace.recording.cut_short:  # AllToAll, or a short step
            itineraries = [_probe(prober, best=-1, length=3)]
    elif prober.size < 12:
        itineraries.append(_probe(prober, best=0))
    # With PRT = 1 a search that finds nothing better only repeats itself.
    while sum(len(each.journeys) for each in itineraries) < 40 and len(itineraries) < 4:
        itineraries.append(_probe(prober, best=None, luck=0.9))
    legs = [(each, journey) for each in itineraries for journey in each.journeys]
    _read_starts(legs, account)
    _read_selection(legs, account)
    strategy = _read_leaders(prober, legs, account)
    read_path(itineraries, account)
    read_prt(itineraries, account, lambda: _probe(prober, best=None, length=6))
    if account.failed("move"):
        account.withdraw("path", "selection", "leader")
    elif account.failed("prt") and account.parameters["prt"] > 0.99:
        account.withdraw("path", "selection")  # all points lie on a few lines, where many starts fit
    if strategy:
        account.parameters = {"strategy": strategy, **account.parameters}
        account.reading.insert(0, STRATEGIES[strategy])
        options = {key: value for key, value in account.parameters.items() if key != "strategy"}
        account.reference = {"name": f"soma-{strategy}", "options": options}


def _probe(prober: Prober, best: int | None, length: int = 1, luck: float = 0.35) -> Itinerary:
    # Good points come in bursts, so that one journey has several and the next has none.
    initial = prober.ranking(best=best)
    bursts = prober.rng.random(997) < luck
    script = prober.off_walls(prober.rewarding(lambda n: 0.25 * bursts[n // 17 % 997], 0.1, initial))
    points = length * max(1_100, 85 * prober.size)
    return Itinerary(prober.run(script, points=points, iterations=length * _MIGRATIONS))


def _read_move(itinerary: Itinerary, account: Account) -> bool:
    trace = itinerary.trace
    # The first migration decides: after it, a slip in who is kept can hide the starts and the leaders.
    later = [journey.jumps[0].point for journey in itinerary.journeys if journey.migration]
    count = max(min(later, default=len(trace)) - trace.size, 60)
    count = min(count, itinerary.followed)
    jumps = [jump for each in itinerary.journeys for jump in each.jumps if jump.point < trace.size + count]
    sure = [jump for jump in jumps if jump.agreeing > 1]
    # Three coordinates that agree by chance are far rarer than two.
    evidence = sum(jump.agreeing - 1 for jump in sure)
    misfits = [point for point in _misfits(itinerary) if point < trace.size + count]
    has_paths = sum(len(journey.jumps) > 3 and journey.evidence > 5 for journey in itinerary.journeys) > 2
    overall = sum(journey.evidence for journey in itinerary.journeys)
    if (evidence <= 0.1 * count and overall < max(8, 0.05 * itinerary.followed)) or len(
        misfits
    ) > 0.2 * count:
        explain_strays(itinerary, account, partly=evidence >= max(20, 0.3 * count) and has_paths)
        return False
    backwards = [jump for jump in sure if jump.t < 0]
    if len(backwards) > 0.5 * len(sure):
        journey = next(each for each in itinerary.journeys if backwards[0] in each.jumps)
        account.fails(
            "move",
            "soma.away-from-leader",
            f"it jumps away from the leader: {_example(trace, journey, backwards[0].point)}. Equation 2 is "
            "start + (leader − start)·t: is a sign, or the order of the two, reversed?",
        )
    account.holds("move", "each jump lies on the line from its start to a leader, or stays put (equation 2).")
    return True


def _misfits(itinerary: Itinerary) -> list[int]:
    return [point for point in itinerary.strays if itinerary.owner[point] < 0 or itinerary.trace.leaves_box]


def _example(trace: Trace, journey: Journey, point: int) -> str:
    j = int(np.argmax(np.abs(trace.points[point] - trace.points[journey.start]) * ~trace.on_wall[point]))
    start, leader, new = trace.points[[journey.start, journey.leader, point], j]
    return f"in one coordinate the start is {start:.5g}, the leader {leader:.5g} and the new point {new:.5g}"


def _read_starts(legs: list[Leg], account: Account) -> None:
    """Equation 2 measures every jump of a journey from the same start."""
    breaks = []
    for (itinerary, before), (other, after) in pairwise(legs):
        if itinerary is other and not after.opens_turn and after.start != before.start:
            earlier, later = ([abs(j.t) for j in each.jumps if j.agreeing] for each in (before, after))
            same_leader = itinerary.owner[before.leader] == itinerary.owner[after.leader]
            if same_leader and earlier and later and after.evidence and later[0] > earlier[-1] - 1e-3:
                breaks.append((earlier[-1], later[0]))
    if len(breaks) > max(4, 0.15 * sum(journey.opens_turn for _, journey in legs)):
        account.fails(
            "move",
            "soma.start-overwritten",
            f"the start changes within a journey: the jump at t = {breaks[0][1]:.3g} sets out from an "
            "earlier jump of it. Equation 2 measures every jump from the same start. Keep a copy of the "
            "start, and move the individual only when its journey is over.",
        )


def _read_leaders(prober: Prober, legs: list[Leg], account: Account) -> str | None:
    sure = [(itinerary, journey) for itinerary, journey in legs if journey.evidence >= 2]
    targets = defaultdict(set)
    for itinerary, journey in sure:
        targets[itinerary, journey.migration, journey.individual].add(itinerary.owner[journey.leader])
    travellers = {(itinerary, journey.individual) for itinerary, journey in legs}
    from_best = np.mean([journey.start == journey.best_at_outset for _, journey in sure])
    if from_best > 0.8 and len({journey.leader for _, journey in sure}) > 3:
        account.fails(
            "leader",
            "soma.leader-travels",
            "every journey starts at the best individual and leads to another. In equation 2 the others "
            "travel towards the leader: are start and leader swapped?",
        )
        return None
    if np.mean([len(each) for each in targets.values()]) > 0.7 * (prober.size - 1) or (
        len(travellers) < 4 < max(map(len, targets.values()))
    ):
        adapts = sum(not journey.opens_turn and journey.start != journey.held for _, journey in sure)
        strategy = "all-to-all-adaptive" if adapts > 0.08 * len(sure) else "all-to-all"
        account.holds("leader", "each individual travels towards every other one.")
    elif np.mean([journey.leader == journey.best_at_outset for _, journey in sure]) > 0.88:
        strategy = "all-to-one"
        account.holds("leader", "the best individual leads each migration, and stays put.")
    elif account.failed("selection"):
        # The population is not the one that we expect, so only the first migration can show the leader.
        if not all(journey.leader == journey.best_at_outset for _, journey in sure if not journey.migration):
            return None
        strategy = "all-to-one"
        account.holds("leader", "the best individual leads the first migration.")
    elif _blames_leader(prober, sure, account):
        return None
    else:
        strategy = "all-to-rand"
        account.holds("leader", "the leaders are drawn at random.")
        counts = [len(each) for each in targets.values()]
        account.parameters["leaders"] = max(1, round(float(np.mean(counts))))
    _read_travellers(legs, account)
    stated = account.stated("strategy")
    wanted = next((name for name in STRATEGIES if fold(name) == fold(str(stated))), strategy)
    if wanted != strategy:
        message = f"it is {STRATEGIES[strategy]}, but {STRATEGIES[wanted]} was declared."
        account.fails("leader", "soma.other-strategy", message)
    return strategy


def _blames_leader(prober: Prober, sure: list[Leg], account: Account) -> bool:
    """Whether the leaders follow some wrong rule. If they follow none, they are random: AllToRand."""
    migrations = defaultdict(list)
    for itinerary, journey in sure:
        migrations[itinerary, journey.migration].append(journey)
    first = [(itinerary, journeys[0]) for (itinerary, _), journeys in migrations.items()]
    shared = np.mean([len({each.leader for each in journeys}) == 1 for journeys in migrations.values()])

    def often(fits: list[bool]) -> bool:
        """Far more often than random leaders would."""
        from scipy.stats import binom

        return bool(binom.sf(sum(fits) - 1, len(fits), 1 / (prober.size - 1)) < 1e-7)

    itinerary, wrong = next(leg for leg in sure if leg[1].leader != leg[1].best_at_outset)
    leader, best = itinerary.trace.values[[wrong.leader, wrong.best_at_outset]]
    seen = f"a journey went towards a point of value {leader:.0f} when the best had {best:.0f}"
    rule = "The leader is the individual with the lowest value when the migration begins (step 3)"
    same_individual = [each.owner[j.leader] == each.owner[each.journeys[0].leader] for each, j in first]
    if np.mean([journey.leader == journey.best_now for _, journey in sure]) > 0.9 and len(first) > 3:
        slip, hint = "soma.leader-changes", "choose it once a migration, not once an individual"
    elif often([journey.leader == journey.worst_at_outset for _, journey in first]):
        slip, hint = "soma.leader-is-worst", "yours is the worst. Is the comparison reversed?"
    elif often([same for same, (_, j) in zip(same_individual, first, strict=True) if j.migration]):
        slip = "soma.leader-never-changes"
        hint = "yours is always the same individual. Is it chosen anew, and from values that are up to date?"
    elif shared > 0.8 and often([journey.leader == journey.best_at_outset for _, journey in first]):
        slip, hint = (
            "soma.leader-not-best",
            "yours is the best only some of the time. Check the search for it",
        )
    elif _is_predictable(prober):
        slip, hint = "soma.leader-not-best", "yours is neither the best nor drawn at random"
    else:
        return False
    account.fails("leader", slip, f"{seen}. {rule}: {hint}{'' if hint.endswith('?') else '.'}")
    return True


def _is_predictable(prober: Prober) -> bool:
    """Whether the same values give the same first leaders with every seed."""
    initial, choices, corners = prober.ranking(), set(), set()
    for _ in range(13):
        itinerary = Itinerary(prober.run(prober.frozen(initial), points=120, iterations=1))
        sure = [journey for journey in itinerary.journeys if journey.evidence]
        corners.add(itinerary.trace.points[0, 0])
        choices |= {sure[0].leader} if sure else set()
        if len(choices) > 2:  # two, since an individual does not travel to itself
            return False
    return len(corners) > 1 and len(choices) == 1


def _read_travellers(legs: list[Leg], account: Account) -> None:
    chances: Counter[int] = Counter()
    for _, best in {
        (id(each), j.migration): (each, each.owner[j.best_at_outset]) for each, j in legs
    }.values():
        chances.update(individual for individual in range(legs[0][0].trace.size) if individual != best)
    travelled = {journey.individual for _, journey in legs}
    idle = [individual for individual, count in chances.items() if individual not in travelled and count >= 9]
    if idle and len(legs) > 0.5 * chances.total():
        account.fails(
            "leader",
            "soma.individual-skipped",
            f"individual {idle[0] + 1} of {len(chances)} never travels. All but the leader do (step 3): "
            "check the limits of the loop over the population.",
        )


def _read_selection(legs: list[Leg], account: Account) -> None:
    """An individual's next turn begins at the best of its start and its jumps."""
    kinds: Counter[str] = Counter()
    examples, turns, itineraries = dict[str, str](), 0, {itinerary for itinerary, _ in legs}
    for itinerary, journey in legs:
        trace, held, start = itinerary.trace, journey.held, journey.start
        began = (
            next(each for each in itinerary.journeys if each.migration == journey.migration).jumps[0].point
        )
        tried = [point for point in journey.tried if point < began]
        if not (journey.opens_turn and tried and len(tried) == len(journey.tried)):
            continue
        turns += 1
        values = trace.values
        best = min([held, *tried], key=values.__getitem__)
        if start == best or not (journey.evidence or len(journey.jumps) > 3):
            continue
        better = [point for point in tried if values[point] < values[held]]
        if start == held:
            kind = "soma.never-moves"
        elif start == max(tried, key=values.__getitem__):
            kind = "soma.keeps-worst"
        elif start == tried[-1]:
            kind = "soma.keeps-last"
        elif start == min(tried, key=values.__getitem__):
            beats_first = values[start] < values[journey.individual]
            kind = "soma.value-not-updated" if beats_first else "soma.accepts-worse"
        else:
            kind = "soma.keeps-not-best" if start in better else "soma.wrong-position"
        kinds[kind] += 1
        examples.setdefault(
            kind,
            f"an individual of value {values[held]:.0f} made jumps whose best was {values[tried].min():.0f}, "
            f"and began its next journey at a point of value {values[start]:.0f}",
        )
    # A value that is not stored shows seldom here, but it also keeps the first leader in office.
    first_leads = (
        np.mean([each.owner[j.leader] == each.owner[each.journeys[0].leader] for each, j in legs]) > 0.9
    )
    is_stale = (
        kinds["soma.value-not-updated"]
        and first_leads
        and np.mean([j.leader == j.best_at_outset for _, j in legs]) < 0.7
    )
    if kinds.total() >= max(3, 0.04 * turns) or is_stale:
        # An individual that was moved to a bad point, with a good value, then seems never to move again.
        slip = max(kinds, key=lambda kind: kinds[kind] * (0.2 if kind == "soma.never-moves" else 1))
        if slip == "soma.value-not-updated" and kinds["soma.accepts-worse"] > 1:
            slip = "soma.accepts-worse"
        message = f"{examples[slip]}. It moves to the best point of its path, if that is better (step 3)."
        account.fails("selection", slip, f"{message} {_SELECTION_HINTS[slip]}")
    elif (lost := sum(len(_misfits(each)) for each in itineraries)) > 0.1 * sum(
        each.followed for each in itineraries
    ):
        message = (
            f"after the first migration, {lost} jumps fit none of the points that the individuals should hold"
        )
        account.fails(
            "selection", "soma.wrong-position", f"{message}. {_SELECTION_HINTS['soma.wrong-position']}"
        )
    elif turns < 4:
        account.untested("selection", "too few individuals made a second journey.")
    else:
        account.holds("selection", "an individual moves to the best point of its path, if that is better.")


_SELECTION_HINTS = {
    "soma.never-moves": "Is the better point stored in the population?",
    "soma.keeps-worst": "Is the comparison reversed?",
    "soma.keeps-last": "Yours ends at its last jump: is the best point copied, or only referred to?",
    "soma.value-not-updated": "Is its value stored together with its new position?",
    "soma.accepts-worse": "Yours moves even when no jump was better.",
    "soma.keeps-not-best": "Compare each jump with the best so far, not with the start.",
    "soma.wrong-position": "Check which point is stored, and under which index.",
}

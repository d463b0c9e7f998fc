"""Firefly's rules: who moves, the random step, and who is replaced. The attraction has a file of its own.

In a wide box the attraction is zero, so each new point is a small random step from the firefly that moved.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lab.checking.recording import RunCrashed
from lab.checking.rules.account import NO_MOVES, Account, listed
from lab.checking.rules.firefly.attraction import beta_when_near, read_attraction, read_without_noise
from lab.checking.rules.firefly.noise import read_noise
from lab.checking.rules.firefly.swarm import FAR, Flight, Sky, keeping_ranks
from lab.checking.rules.firefly.twins import Twins
from lab.checking.rules.probing import DIMENSION, Prober, Script, Trace
from lab.checking.rules.replacement import KEEPS_THE_BETTER, WRONG, Policy
from lab.checking.rules.start import read_start
from problems.engine.memory import Vector

WEIGHTS = {"start": 1, "movers": 2, "attraction": 3, "noise": 2, "replacement": 2}
_ALWAYS_MOVES = Policy("mover", "always")
_FAIR = {
    KEEPS_THE_BETTER: "the candidate replaces the worst if it is better",
    _ALWAYS_MOVES: "the firefly itself moves",
    Policy("mover"): "the firefly itself moves if that is better",
    Policy("worst", "always"): "the candidate always replaces the worst",
    Policy("worst", "beats mover"): "the candidate replaces the worst if it beats the firefly that moved",
}
_WRONG = {
    **WRONG,
    Policy("mover", "worse"): (
        "accepts-worse",
        "yours moves only if it is worse. Is the comparison reversed?",
    ),
    Policy("mover", stores="point"): ("value-not-updated", "yours stores the point, but not its value."),
}
_DECISIVE = 60.0  # a logarithm of a likelihood ratio
_MANY_COORDINATES = 400  # in which even steps as long as the box is wide show where they came from
_REPLACEMENT = (
    "The candidate replaces the worst firefly if it is better (Algorithm 1), or else the one that moved"
)
_MOVERS = "In Algorithm 1 a firefly moves once for each brighter one, that is, one of lower value"


class _Stage:
    """The dimension and width at which the attraction is nil and the fireflies can be told apart."""

    def __init__(self, prober: Prober) -> None:
        self.prober, self.dimension, self.blurred = prober, DIMENSION, False

    def sky(self, script: Script, sweeps: float = 1.0) -> Sky:
        count = int(sweeps * min(max(5 * self.prober.size**2, 200), 700))
        return Sky(self.prober.run(script, points=count, dimension=self.dimension), self.blurred)

    def ranked(self, policy: Policy, initial: Vector, later: Vector | None = None) -> Flight:
        """A flight in which the order of brightness stays as it is."""
        script = self.prober.frozen(initial)
        if policy == _ALWAYS_MOVES:
            script = keeping_ranks(self.prober, initial, initial if later is None else later, self.blurred)
        size = self.prober.size
        return self.sky(script, max(1.0, (size**2 / 2 + 3 * size) / 700) if size <= 60 else 1.0).follow(
            policy
        )

    def steady(self, policy: Policy) -> tuple[Flight, Vector]:
        """Such a flight and its values. Some drop a move that leaves the box; in a wider one few do."""
        usual = self.prober.wide
        for self.prober.wide in (usual, 30 * usual, 300 * usual):
            values = self.prober.ranking()
            flight = self.ranked(policy, values)
            counts = _counts(flight)
            if counts is None or _pattern(counts, values) or _pattern(counts, -values) or usual < 10:
                break
        self.prober.wide = usual
        return flight, values

    def scales(self, flight: Flight) -> bool:
        """Whether the random step grows with the box."""
        prober = self.prober
        trace = prober.run(prober.frozen(), points=20, dimension=self.dimension, width=20 * prober.wide)
        narrow, wide = (
            np.median(np.abs(each.steps[:20]), axis=1).min()
            for each in (flight, Sky(trace, self.blurred).follow(flight.policy))
        )
        return bool(wide > 8 * narrow)


def read(prober: Prober, account: Account) -> None:
    stage, wide = _Stage(prober), prober.wide
    sky = stage.sky(prober.frozen())
    roots = Sky(prober.survey, False).roots
    read_start(prober, account, prober.survey.asked[roots])
    is_dimmed = len(sky.trace) < prober.size + 3
    if is_dimmed and read_without_noise(prober, account):
        return
    found = (
        _in_short_sight(stage, account)
        if is_dimmed
        else None
        if _overshoots(sky.trace, account)
        else _settle(stage, sky, account)
    )
    if found is None:
        return
    frozen = _read_replacement(stage, found, account)
    scales = not is_dimmed and stage.scales(frozen)
    ranked, initial = stage.steady(frozen.policy)
    pattern = _read_movers(stage, ranked, initial, account)
    if account.doubt:
        return
    read_noise(frozen, account, scales=scales, summed=pattern == "once")
    if is_dimmed:
        account.doubt = "" if pattern and pattern.startswith("brighter") else NO_MOVES
        return
    # Few printed digits would drown the attraction in a box that is wider than it need be.
    twins = Twins(
        prober,
        wide if prober.wide < 50 * wide else prober.wide,
        ranked,
        lambda: stage.ranked(frozen.policy, prober.ranking()),
        scales,
    )
    read_attraction(twins, account, once=pattern == "once")
    is_walk = account.failed("attraction") and account.results["attraction"].slip == "firefly.no-attraction"
    if is_walk and pattern in (None, "once"):
        account.doubt = "its points are random steps, with no attraction and no regard for brightness"
    found_all = {"alpha", "beta0", "gamma", "replace"} <= account.parameters.keys()
    if found_all and not account.failed("attraction"):
        account.reference = {"name": "firefly", "options": dict(account.parameters)}


def _in_short_sight(stage: _Stage, account: Account) -> Sky | None:
    """If both intensities are dimmed by equation 4, they are 0 in a wide box, and nobody moves there."""
    stage.prober.wide = 8.0
    sky = stage.sky(stage.prober.frozen())
    if len(sky.trace) < stage.prober.size + 3:
        account.doubt = NO_MOVES
        return None
    account.reading.append("intensities are dimmed by equation 4 before they are compared")
    account.untested(
        "attraction",
        "nobody moves in a wide box, such as the course's. Dimmed by equation 4, both intensities are 0 "
        "there: compare the values themselves.",
    )
    return sky


def _overshoots(trace: Trace, account: Account) -> bool:
    """Whether its moves are no numbers, or fly off beyond all measure."""
    if np.isnan(trace.asked).any() and not np.isinf(trace.asked).any():
        message = (
            "some of its moves have coordinates that are NaN. Equation 6 takes the root of a sum of squares."
        )
        account.fails("attraction", "firefly.wrong-law", message)
        return True
    new = slice(trace.size, trace.size + 6)
    wild = ~(np.abs(trace.asked[new]) < 1e3 * trace.width) | trace.on_wall[new].all(axis=1, keepdims=True)
    if wild.mean() > 0.4:
        account.fails(
            "attraction",
            "firefly.exponent-sign",
            f"in a box {trace.width:g} wide, its first moves fly far out of it. In equation 5 the "
            "attractiveness β0·exp(−γr²) fades with the distance: is the minus sign there, and the exp?",
        )
    return bool(wild.mean() > 0.4)


def _settle(stage: _Stage, sky: Sky, account: Account) -> Sky | None:
    """Widen the box or raise the dimension until a move is a random step that shows its origin."""
    prober = stage.prober
    if pulls := _pulls(sky.trace):
        prober.wide *= 100
        sky = stage.sky(prober.frozen())
        pulls = _pulls(sky.trace)
    trace = sky.trace
    x = trace.asked[: trace.size + 12] / trace.width
    gaps = [((x[:n] - x[n]) ** 2).mean(axis=1).min() for n in range(trace.size, len(x))]
    stage.blurred = bool(np.median(gaps) > 0.1 * FAR)
    if not pulls and not stage.blurred:
        if trace.leaves_box or trace.clips:
            return sky
        # It may draw stray coordinates again, which is rare enough in a wider box unless its steps grow too.
        prober.wide *= 20 if math.sqrt(np.median(gaps)) * trace.width > 2_000 * trace.rounding else 1
        sky = stage.sky(prober.frozen())
        steps = np.abs(sky.follow(_ALWAYS_MOVES).steps).max(axis=1)
        if (
            np.mean(steps > 0.25 * sky.trace.width) < 0.15
            or np.median(np.abs(steps)) < 0.002 * sky.trace.width
        ):
            return sky
    stage.dimension = _MANY_COORDINATES
    try:
        sky = stage.sky(prober.frozen())
    except RunCrashed:
        stage.dimension = DIMENSION
    if pulls := _pulls(sky.trace):
        _blame_pulls(prober, pulls, account)
        return None
    x = sky.trace.points - sky.trace.points.mean(axis=1, keepdims=True)
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    kinship = [(x[:n] @ x[n]).max() for n in range(trace.size, min(len(x), trace.size + 20))]
    if np.median(kinship) * math.sqrt(stage.dimension) < 3.0:
        account.doubt = "its points are no nearer to earlier ones than random points are"
        return None
    inside = np.where(sky.trace.on_wall, np.nan, sky.trace.points)
    if (inside[: trace.size, None] == inside[trace.size : trace.size + 9]).any(axis=0).mean() > 0.55:
        account.doubt = "it keeps most coordinates as they were, while a firefly moves in all"
        return None
    if np.median(kinship) < 0.42 and not (sky.trace.leaves_box or sky.trace.clips):
        moves = np.bincount([move.slot for move in sky.follow(KEEPS_THE_BETTER).moves], minlength=trace.size)
        if not np.corrcoef(moves, sky.trace.values[: trace.size])[0, 1] > 0.8:
            account.doubt = "the dimmer points do not move more often than the brighter ones"
        account.untested(
            "movers", "its steps are as long as the box is wide, and most of each is drawn again."
        )
        return None
    return sky


def _pulls(trace: Trace) -> list[tuple[float, float]]:
    """β and r of the early moves that go straight towards (or from) another firefly, however far it is."""
    found, size = [], min(trace.size, 60)
    for n in range(trace.size, min(len(trace), trace.size + 30)):
        x = trace.points[[*range(size), *range(max(trace.size, n - 8), n)]]
        new = trace.asked[n]
        gram, dots = x @ x.T, x @ new
        norms = np.diag(gram)
        squares = np.maximum(norms[:, None] + norms - 2 * gram, 1e-300)
        steps = np.maximum(new @ new + norms - 2 * dots, 1e-300)
        beta = (dots - dots[:, None] - gram + norms[:, None]) / squares
        cosine = beta**2 * squares / steps[:, None]
        # A step from one end is also nearly the whole way from the other, so take the nearer end.
        cosine[(beta > 0.51) | (squares < 0.4 * FAR * trace.width**2 * len(new))] = 0
        cosine[size:][steps[size:] < 1e-3 * squares.max()] = 0  # an earlier move of just the same kind
        i, j = np.unravel_index(cosine.argmax(), cosine.shape)
        if cosine[i, j] > 0.7:
            found.append((float(beta[i, j]), math.sqrt(squares[i, j])))
    return found if len(found) >= 2 else []


def _blame_pulls(prober: Prober, pulls: list[tuple[float, float]], account: Account) -> None:
    """Fireflies attract at any distance, as in Yang's own program, where β fades only to a minimum."""
    beta, distance = pulls[0]
    is_constant = sum(abs(other - beta) < 0.005 * abs(beta) for other, _ in pulls) > max(1, 0.3 * len(pulls))
    near = beta_when_near(prober, beta) if is_constant and account.number("gamma") != 0 else []
    if len(near) >= 2 and np.abs(np.array(near) - beta).max() < 0.02 * abs(beta):
        message = (
            f"a firefly went {abs(beta):.2g} of the way to another that was {distance:.0f} away. By equation "
            "5, β = β0·exp(−γr²) is 0 at that distance: check the exponent, and r (equation 6)."
        )
        account.fails("attraction", "firefly.never-fades", message)
    elif len(near) >= 2:
        account.reading.append(f"β fades to a minimum of {beta:.2g}, as in Yang's own program")
        message = f"β never falls below {beta:.2g}, which hides the other rules. In equation 5 it fades to 0."
        account.untested("attraction", message)
    elif len(pulls) > 3 and (is_constant or np.corrcoef(np.transpose(pulls))[0, 1] < -0.9):
        account.untested("attraction", "it fades too slowly for any box, and hides the other rules.")
    else:
        account.doubt = "its points lie between earlier ones, at shares that do not depend on the distance"


def _read_replacement(stage: _Stage, frozen: Sky, account: Account) -> Flight:
    prober = stage.prober
    ends = ((0, -1), (-1, 0))
    skies = [frozen, *(stage.sky(prober.rewarding(0.12, 0.1, prober.ranking(*each)), 0.7) for each in ends)]
    flights = {KEEPS_THE_BETTER: [sky.follow(KEEPS_THE_BETTER) for sky in skies]}

    def misfit(policy: Policy) -> float:
        return sum(flight.misfits[-1] for flight in flights[policy])

    def haunted(policy: Policy) -> float:
        return max(len(flight.ghosts) / max(len(flight.moves), 1) for flight in flights[policy])

    fair = KEEPS_THE_BETTER
    for policy in [*_FAIR, *_WRONG][1:]:
        flights[policy] = [sky.follow(policy, rival) for sky, rival in zip(skies, flights[fair], strict=True)]
        # The usual readings go first, and another must fit clearly better.
        fair = policy if policy in _FAIR and misfit(policy) < misfit(fair) - 10 else fair
    wrong = min(_WRONG, key=lambda policy: misfit(policy) + 0.5 * list(_WRONG).index(policy))
    steps = flights[fair][0].steps
    if np.median(steps.std(axis=1) / np.abs(steps).max(axis=1)) < 0.01:
        return flights[fair][0]  # one ε for all coordinates: the steps do not show their origin
    example = ""
    if ghosts := (worst := max(flights[fair], key=lambda flight: len(flight.ghosts))).ghosts:
        value = worst.trace.values[ghosts[len(ghosts) // 2][1]]
        example = (
            f"a move was made from a point of value {value:.0f}, which should not have been in the swarm. "
        )
    if misfit(wrong) < misfit(fair) - _DECISIVE * stage.dimension / DIMENSION and haunted(wrong) < 0.08:
        slip, hint = _WRONG[wrong]
        account.fails("replacement", f"firefly.{slip}", f"{example}{_REPLACEMENT}; {hint}")
        return flights[wrong][0]
    if haunted(fair) > 0.12:
        hint = "check which one is replaced, and that the candidate is copied and not shared."
        account.fails("replacement", "firefly.wrong-victim", f"{example}{_REPLACEMENT}: {hint}")
        return flights[fair][0]
    account.parameters["replace"] = "self" if fair.victim == "mover" else "worst"
    account.reading.append(_FAIR[fair])
    if fair.victim == "worst" and fair != KEEPS_THE_BETTER:
        account.remark("replacement", f"{_FAIR[fair]}. It is more usual to do so whenever it is better.")
    else:
        account.holds("replacement", f"{_FAIR[fair]}.")
    return flights[fair][0]


def _counts(flight: Flight, skip: int = 1) -> Any:
    """How often each firefly moves in one sweep; None if no whole sweep was seen."""
    slots, trace = np.array([move.slot for move in flight.moves]), flight.trace
    iterations = trace.iterations[[move.point for move in flight.moves]]
    whole = (iterations >= iterations[0] + skip) & (iterations < iterations[-1])
    if not whole.any() and skip == 1:
        whole = iterations < iterations[-1]
    if whole.any():
        return np.bincount(slots[whole], minlength=trace.size) / len(set(iterations[whole]))
    slots = slots[len(slots) // 3 * (skip > 1) :]
    for period in range(trace.size - 1, len(slots) // 2 + 1):
        if (slots[period:] == slots[:-period]).mean() > 0.93:
            sweeps = len(slots) // period
            return np.bincount(slots[-sweeps * period :], minlength=trace.size) / sweeps
    return None


def _pattern(counts: Vector, values: Vector) -> str | None:
    """How the number of moves goes with the rank, 0 being the brightest."""
    size = len(values)
    brightest, *others = np.round(counts[np.argsort(values)])
    patterns: dict[str, Callable[[int], int]] = {
        "brighter": lambda rank: rank,
        "brighter and one": lambda rank: rank + 1,
        "all": lambda rank: size - 1,
        "all and one": lambda rank: size,
        "once": lambda rank: 1,
    }
    for name, count in patterns.items():
        if brightest in (0, 1, count(0)) and all(n == count(rank) for rank, n in enumerate(others, 1)):
            return name
    return None


def _read_movers(stage: _Stage, flight: Flight, values: Vector, account: Account) -> str | None:
    prober, counts = stage.prober, _counts(flight)
    if counts is None:
        if prober.size > 12:
            account.untested("movers", "its population is too large for a whole iteration to be followed.")
        else:
            account.doubt = "its steps are not taken in sweeps over the population"
        return None
    if account.failed("replacement") and flight.ghosts[len(flight.moves) // 8 :]:
        return "unknown"
    order = np.argsort(values)
    seen = f"from the brightest to the dimmest, the fireflies make {listed(np.round(counts[order]))} moves"
    if counts.max() > 0.9 * counts.sum():
        account.doubt = "all its points are steps from one point, as a hill climber's are"
        return None
    if (pattern := _pattern(counts, values)) is None:
        ranks = np.argsort(order)
        if _pattern(counts, -values):
            slip = "firefly.brighter-moves"
            hint = "is the comparison reversed? (The comment in the pseudo-code has i and j swapped.)"
        elif (np.round(counts) <= np.maximum(ranks, 1)).all():
            slip, hint = "firefly.pairs-skipped", "check that both loops run over the whole population."
        else:
            slip, hint = "firefly.wrong-movers", "check the comparison, and which of the two moves."
        account.fails("movers", slip, f"{seen} an iteration. {_MOVERS}: {hint}")
        return None if slip == "firefly.wrong-movers" else "unknown"
    if flight.policy == _ALWAYS_MOVES and pattern.startswith("brighter"):
        later = values.min() - 50 - (values - values.min())
        after = _counts(stage.ranked(flight.policy, values, later), skip=2)
        if after is not None and _pattern(after, values) == pattern:
            message = "when the dimmest firefly became the brightest, it went on moving towards all others."
            account.fails("replacement", "firefly.value-not-updated", f"{message} Is its new value stored?")
    wanders = round(counts[order[0]]) > 0
    account.reading.append(f"the brightest makes {'a' if wanders else 'no'} random step")
    if pattern == "once":
        account.reading.append("one evaluation after all of a firefly's moves")
        account.holds("movers", "each firefly is evaluated once an iteration.")
    elif pattern.startswith("all"):
        account.reading.append("a random step for each dimmer firefly")
        account.holds("movers", "a firefly moves once for each other one.")
    else:
        account.holds("movers", "a firefly moves once for each brighter one (Algorithm 1).")
    return pattern

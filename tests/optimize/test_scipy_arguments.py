"""The arguments that `minimize` shares with SciPy's differential_evolution, and `target`."""

import multiprocessing
import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import Bounds, LinearConstraint, differential_evolution, rosen

import problems
from lab import algorithms, minimize
from problems import InputError, Problem

FAMILIES = [name for name, each in algorithms.REGISTRY.items() if name == each.family]
every_family = pytest.mark.parametrize("name", FAMILIES)
BOX = [(-5, 5)] * 3


def bowl(x, centre=1.0, floor=0.0):
    return float(((x - centre) ** 2).sum() + floor)


def solve(name, function=bowl, bounds=BOX, **keywords):
    options = {"lower_bound": -1} if name == "rco" else {}
    return minimize(
        function, bounds, algorithm=name, **{"population": 6, "seed": 1, "options": options, **keywords}
    )


def recording(seen, function=bowl):
    return lambda x: (seen.append(x), function(x))[1]


def same(a, b):
    return (a.x.tolist(), a.nfev, a.nit, a.history.tolist()) == (
        b.x.tolist(),
        b.nfev,
        b.nit,
        b.history.tolist(),
    )


def climber(task):
    x = task.random_points(1)[0]
    cost = task.evaluate(x)
    while task.next_iteration():
        if (value := task.evaluate(trial := x + 0.1 * task.normals())) < cost:
            x, cost = trial, value


def ackley(x):
    radius, ripple = np.hypot(x[0], x[1]) / 2**0.5, np.cos(2 * np.pi * x[0]) + np.cos(2 * np.pi * x[1])
    return 20 * (1 - np.exp(-radius / 5)) + np.e - np.exp(ripple / 2)


class TestTheExamplesOfSciPysManual:
    """The same problems and answers. There is no polishing here, so the budgets are larger."""

    def test_rosenbrock_alone_and_on_two_workers(self):
        alone, shared = (
            minimize(rosen, [(0, 2)] * 5, algorithm="lshade", evaluations=12_000, seed=1, workers=n)
            for n in (1, 2)
        )
        assert alone.x == pytest.approx(np.ones(5), abs=1e-8)
        assert same(alone, shared)

    @pytest.mark.parametrize("name", ["de", "lshade"])
    def test_rosenbrock_under_a_linear_constraint(self, name):
        limit = LinearConstraint([[1, 1]], -np.inf, 1.9)
        result = minimize(
            rosen, Bounds([0, 0], [2, 2]), constraints=limit, algorithm=name, evaluations=8000, seed=1
        )
        assert result.x == pytest.approx([0.96632622, 0.93367155], abs=1e-5)
        assert result.fun == pytest.approx(0.00113524, abs=1e-7)
        assert (result.success, result.maxcv) == (True, 0)

    def test_ackley_by_points_and_vectorized(self):
        settings = {"bounds": [(-5, 5)] * 2, "algorithm": "de", "iterations": 200, "seed": 1}
        for result in (
            minimize(ackley, **settings),
            minimize(lambda X: ackley(X.T), vectorized=True, **settings),
        ):
            assert [*result.x, result.fun] == pytest.approx([0, 0, 0], abs=1e-14)

    def test_a_strategy_of_ones_own(self):
        def best_one_binomial(task):
            members = task.random_points(task.population)
            cost = task.evaluate(members)
            while task.next_iteration():
                for i in range(len(members)):
                    a, b = task.rng.choice(np.delete(members, i, axis=0), 2, replace=False)
                    trial = np.where(task.chances(0.9), members[cost.argmin()] + 0.7 * (a - b), members[i])
                    if (value := task.evaluate(trial)) <= cost[i]:
                        members[i], cost[i] = trial, value

        result = minimize(ackley, [(-5, 5)] * 2, algorithm=best_one_binomial, population=20, seed=1)
        assert result.x == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize(
    ("args", "centre", "floor"), [((2, 7), 2, 7), ([2, 7], 2, 7), (3, 3, 0), (np.ones(3), 1, 0)]
)
def test_args_follow_the_point(args, centre, floor):
    expected = solve("de", lambda x: bowl(x, centre, floor))
    assert same(solve("de", args=args), expected)
    assert same(solve("de", Problem(bowl, BOX), None, args=args), expected)


@pytest.mark.parametrize("name", [*(name for name in FAMILIES if name != "rco"), climber])
def test_x0_is_the_first_point_and_never_lost(name):
    result = solve(name, recording(seen := []), x0=[1, 1, 1], evaluations=60)
    assert seen[0].tolist() == result.x.tolist() == [1, 1, 1]


@pytest.mark.parametrize("name", [name for name in FAMILIES if name not in ("rco", "cmaes")])
def test_x0_can_be_the_population(name):
    start = np.random.default_rng(0).uniform(-5, 5, (70, 3))
    solve(name, recording(seen := []), x0=start, population=None, evaluations=200)
    assert np.array_equal(seen[:70], start)


def test_x0_sets_the_population_unless_a_larger_one_is_asked_for():
    start = np.eye(4, 3)
    assert solve("de", x0=start, population=None, iterations=1).nfev == 8
    assert solve("de", x0=start, population=9, iterations=1).nfev == 18
    with pytest.warns(UserWarning, match="only 1 of the 4"):
        solve(climber, x0=start)


@pytest.mark.parametrize("name", [*FAMILIES, climber])
def test_a_callback_sees_every_iteration_changes_nothing_and_can_stop_the_run(name):
    seen = []
    result = solve(name, iterations=5, callback=lambda intermediate_result: seen.append(intermediate_result))
    assert same(result, solve(name, iterations=5))
    assert [each.nit for each in seen] == [1, 2, 3, 4, 5]
    assert (seen[-1].fun, seen[-1].nfev, result.success) == (result.fun, result.nfev, True)
    for each in seen:
        assert bowl(each.x) == each.fun
        assert each.population_energies.tolist() == list(map(bowl, each.population))
    assert (len(result.population) == 0) == (name is climber)

    stopped = solve(name, iterations=5, callback=lambda intermediate_result: intermediate_result.nit == 2)
    assert (stopped.nit, stopped.nfev, stopped.success) == (2, seen[1].nfev, False)
    assert "callback" in stopped.message


@every_family
def test_a_population_that_was_cut_short_has_no_stale_values(name):
    result = solve(name, evaluations=75)
    known = ~np.isnan(result.population_energies)
    assert result.population_energies[known].tolist() == list(map(bowl, result.population[known]))


def test_the_callbacks_other_forms_and_its_exceptions():
    seen = []
    result = solve("de", iterations=1, callback=lambda x, convergence: seen.append((x.tolist(), convergence)))
    values = result.population_energies
    assert seen == [(result.x.tolist(), pytest.approx(0.01 * values.mean() / values.std()))]
    assert (
        solve("de", callback=lambda x: True).nit
        == solve("de", callback=lambda x, *, convergence: True).nit
        == 1
    )
    assert solve("de", callback=lambda intermediate_result: next(iter(()))).nit == 1
    with pytest.raises(ZeroDivisionError):
        solve("de", callback=lambda x, convergence: 1 / 0)
    with pytest.warns(UserWarning, match="never called"):
        solve(lambda task: task.evaluate([0, 0, 0]), callback=print)


def test_the_callback_gets_the_fields_that_scipy_gives_it():
    fields = []

    def note(intermediate_result):
        fields.append(set(intermediate_result))
        return True

    for call in differential_evolution, minimize:
        call(bowl, BOX, callback=note, constraints=Bounds(-4, 4), **({"polish": False} if not fields else {}))
    assert fields[0] <= fields[1]


@pytest.mark.parametrize("name", [*FAMILIES, climber])
def test_a_target_ends_the_run_with_the_batch_that_reaches_it(name):
    full = solve(name, recording(everything := []), evaluations=1500)
    target = min(map(bowl, everything[:400]))
    result = solve(name, recording(seen := []), evaluations=1500, target=target)
    first = [bowl(x) for x in everything].index(target) + 1
    assert first <= result.nfev == len(seen) < first + 64
    assert (result.fun <= target, result.message) == (True, "the target is reached")
    assert same(solve(name, evaluations=1500, target=-1), full)


def test_a_target_holds_for_compiled_problems_and_when_maximising():
    assert 1e-9 < minimize(problems.get("sphere", 5), evaluations=10**6, target=1e-3, seed=0).fun <= 1e-3
    result = solve("de", maximize=True, target=100, evaluations=10**5, population=30)
    assert (result.fun >= 100, result.nfev < 10**4) == (True, True)


@pytest.mark.parametrize("bounds", [(0, 2), (-0.7, 2.9)])
def test_every_whole_value_is_equally_likely(bounds):
    solve("random", recording(seen := []), [bounds], integrality=True, evaluations=12_000)
    counts = Counter(repr(float(x[0])) for x in seen)
    assert sorted(counts) == ["0.0", "1.0", "2.0"]
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_steps_draw_their_end_values_half_as_often():
    minimize(
        Problem(recording(seen := []), [(0, 2)], steps=1), algorithm="random", evaluations=12_000, seed=0
    )
    assert np.bincount(np.ravel(seen).astype(int)).tolist() == [2949, 6032, 3019]  # as in release 1.0.0


@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "rco"])
def test_only_whole_values_within_the_bounds_are_evaluated(name):
    bounds, whole = [(1.2, 4.9), (-5, 5), (3, 3)], [True, False, True]
    result = solve(name, recording(seen := []), bounds, integrality=whole, evaluations=300, x0=[1.3, 0, 3])
    points = np.vstack([seen, result.population, result.x])
    assert (set(points[:, 0]) <= {2, 3, 4}, set(points[:, 2]), (points[:, 1] % 1).any()) == (True, {3}, True)


@every_family
@pytest.mark.filterwarnings("ignore:.*speed up only")
def test_a_map_of_ones_own_gives_the_same_run(name):
    with ThreadPoolExecutor(2) as pool:
        assert same(solve(name, evaluations=150, workers=pool.map), solve(name, evaluations=150))


@pytest.mark.parametrize("method", ["spawn", *["fork"] * hasattr(os, "fork")])
def test_workers_are_other_processes_take_a_lambda_and_end_with_the_call(method, monkeypatch):
    context, here = multiprocessing.get_context(method), os.getpid()
    monkeypatch.setattr(multiprocessing, "get_context", lambda: context)
    result = solve(
        "de", lambda x, c: ((x - c) ** 2).sum() / (os.getpid() != here), args=(1,), iterations=5, workers=2
    )
    assert same(result, solve("de", iterations=5))
    assert not multiprocessing.active_children()


def test_what_goes_wrong_in_a_worker_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve("de", lambda x: 1 / 0, workers=2)
    with pytest.raises(InputError, match="one real number"):
        solve("de", lambda x: None, workers=2)
    with pytest.warns(UserWarning, match="speed up only its start"):
        solve("harmony", workers=map, iterations=1)


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState, np.random.SeedSequence])
def test_a_generator_as_the_seed(make):
    first, again, other = (solve("de", seed=make(n), iterations=2) for n in (5, 5, 6))
    assert same(first, again) and same(first, solve("de", seed=first.seed, iterations=2))
    assert not same(first, other)


def test_a_generator_moves_on():
    generator = np.random.default_rng(0)
    assert solve("de", seed=generator, iterations=1).fun != solve("de", seed=generator, iterations=1).fun


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("de", {"x0": [0, 0]}, "point of 3 numbers"), ("de", {"x0": [0, 9, 0]}, "variable 2 is 9"),
        ("de", {"x0": [0, np.nan, 0]}, "variable 2 is nan"), ("de", {"x0": "here"}, "must be numbers"),
        ("de", {"x0": np.zeros((7, 3))}, "more than the population"),
        ("rco", {"x0": [0] * 3}, "no starting point"),
        ("cmaes", {"x0": np.zeros((2, 3))}, "at most 1 starting point"),
        (lambda task: task.evaluate([0] * 3), {"x0": [1] * 3}, "task.random_points"),
        ("de", {"callback": 3}, "must be a function"), ("de", {"callback": lambda: 0}, "must take"),
        ("de", {"target": np.nan}, "finite number"), ("rco", {"integrality": True}, "cannot keep to"),
        ("de", {"integrality": [1, 0]}, "each of the 3"), ("de", {"integrality": [0, 1, 2]}, "True or False"),
        ("de", {"integrality": True, "bounds": [(0.2, 0.8)]}, "no whole number"),
        ("de", {"workers": 0}, "-1 for one a core"), ("de", {"workers": lambda f, xs: []}, "work like map"),
        ("de", {"function": problems.get("sphere", 3), "args": (1,)}, "takes no args"),
    ],
)  # fmt: skip
def test_what_cannot_be_honoured_is_refused(name, keywords, message):
    with pytest.raises(InputError, match=message):
        solve(name, **keywords)


@pytest.mark.parametrize(
    ("name", "remedy"), [("maxiter", "iterations="), ("rng", "seed="), ("worker", "workers=")]
)
def test_an_unknown_argument_is_told_its_counterpart(name, remedy):
    with pytest.raises(TypeError, match=remedy):
        minimize(bowl, BOX, **{name: 1})

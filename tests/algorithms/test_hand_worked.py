"""Each algorithm on numbers small enough to follow on paper.

The searches run as plain Python with scripted chance; another test holds compiled code to the same bits.
"""

from itertools import cycle

import numpy as np
import pytest
from scipy import stats

import problems
from lab import algorithms, minimize
from lab.algorithms import acs, lshade, scout
from lab.core.run import run
from lab.core.task import Task
from problems import InputError, Problem


class Scripted(Task):
    """Each kind of draw repeats its script; a number stands for a whole row."""

    def random_points(self, count):
        return np.array(self.start, dtype=float).reshape(count, self.dimension)

    def uniform(self):
        return next(self.script["uniform"])

    def uniforms(self):
        return np.broadcast_to(next(self.script["uniforms"]), self.dimension)

    def normals(self):
        return np.broadcast_to(next(self.script["normals"]), self.dimension)

    def chances(self, probability):
        return np.broadcast_to(next(self.script["chances"]), self.dimension).astype(bool)


def visited(name, start, options=None, iterations=1, function=lambda x: x @ x, population=None, **script):
    """The points evaluated after the start, in the box ±10."""
    task, points = Scripted(), []
    task.start, task.script = start, {kind: cycle(values) for kind, values in script.items()}
    dimension = np.size(start[0])
    problem = Problem(lambda x: (points.append(x), function(x))[1], [(-10, 10)] * dimension)
    keywords = {"population": population or len(start), "iterations": iterations, "options": options}
    run(algorithms.get(name), problem, plain_task=task, **keywords)
    return np.squeeze(points[len(start) :])


def assert_points(actual, expected):
    np.testing.assert_allclose(actual, expected, atol=1e-12)


def test_soma_draws_a_prt_vector_at_each_jump_and_moves_to_the_best_point():
    options, chances = {"path_length": 1.5, "step": 0.5}, [(1, 0), (0, 1), (1, 1)]
    points = visited("soma", [(1, 0), (5, 4)], options, iterations=2, chances=chances)
    # The second migration starts from (−1, −2), the best of the first; the leader has stayed put.
    assert_points(points, [(3, 4), (5, 0), (-1, -2), (0, -2), (-1, 0), (2, 1)])
    once = visited("soma", [(1, 0), (5, 4)], options | {"prt_vector": "journey"}, chances=chances)
    assert_points(once, [(3, 4), (1, 4), (-1, 4)])


def test_soma_strategies():
    one_jump = {"path_length": 0.5, "step": 0.5}
    assert_points(visited("soma-all-to-all", [8, 4, 0], one_jump, chances=[1]), [6, 4, 6, 2, 4, 2])
    # 8 has moved to 6 before it sets out for 0; 4 gained nothing on its way to 8.
    assert_points(visited("soma-all-to-all-adaptive", [8, 4, 0], one_jump, chances=[1]), [6, 3, 6, 2, 4, 2])
    assert_points(visited("soma-all-to-rand", [8, 4, 0], one_jump, chances=[1], uniform=[0.5]), [6, 2])
    drawn = visited(
        "soma-all-to-rand", [8, 4, 0], one_jump | {"vary_leaders": True}, chances=[1], uniform=[0.5, 0, 0]
    )
    assert_points(drawn, [6, 6, 4, 2])  # two leaders: 8 and 4


def test_the_labs_setting_costs_what_the_handout_implies():
    problem = problems.get("sphere", 10)
    assert minimize(problem, algorithm="soma").nfev == 50 + 100 * 49 * 27
    assert minimize(problem, algorithm="harmony").nfev == 5050
    assert minimize(problem, algorithm="harmony", options={"improvisations": 1}).nfev == 150
    assert minimize(problem, population=2, iterations=1, options={"step": 0.1}).nfev == 2 + 30


def test_min_div_stops_soma():
    result = minimize(problems.get("sphere", 2), iterations=1000, seed=0, options={"min_div": 1e-3})
    assert result.success
    assert result.nit < 1000
    assert "stop rule" in result.message


def test_firefly():
    pull = 0.5 * np.exp(-0.25 * 4)
    options = {"alpha": 0.5, "beta0": 0.5, "gamma": 0.25}
    # The brightest steps at random to 1.5 and displaces the worst, 3, which so moves from 1.5.
    assert_points(visited("firefly", [1, 3], options, normals=[1]), [1.5, 2 - 0.25 * np.exp(-1 / 16)])
    # Moving itself, the brightest goes to 1 and the other follows from 3.
    assert_points(
        visited("firefly", [0.5, 3], options | {"replace": "self"}, normals=[1]), [1, 3.5 - 2 * pull]
    )
    relative = visited("firefly", [3, 1], options | {"scale": "box"}, normals=[0.1])
    assert_points(relative[0], 3 - np.exp(-0.25 * 0.01) + 1)
    assert_points(
        visited("firefly", [0], {"alpha_decay": 0.5}, iterations=3, normals=[1]), [0.5, 0.25, 0.125]
    )


def test_harmony():
    # Kept, adjusted by 0.2 · (2 · 0.25 − 1), drawn afresh; the second harmony builds on the first.
    points = visited("harmony", [(1, 2, 9)], iterations=2, uniforms=[0.25], chances=[(0, 1, 1), (1, 1, 0)])
    assert_points(points, [(1, 1.9, -5), (1, 1.8, -5)])


def test_harmony_has_the_frequencies_of_equations_9_and_10():
    points = []
    minimize(
        lambda x: points.append(x) or 0.0,
        [(-1e6, 1e6)] * 10,
        algorithm="harmony",
        population=4,
        evaluations=4004,
        seed=0,
    )
    gaps = np.array(points[4:])[:, None] - np.array(points[:4])  # on a flat function the memory never changes
    nearest = abs(gaps).min(axis=1)
    assert stats.binomtest(int((nearest > 0.2).sum()), nearest.size, 1 - 0.9).pvalue > 0.001
    assert (
        stats.binomtest(int(((nearest > 0) & (nearest <= 0.2)).sum()), nearest.size, 0.9 * 0.3).pvalue > 0.001
    )
    assert stats.chisquare((gaps == 0).sum(axis=(0, 2))).pvalue > 0.001
    assert stats.kstest(gaps[(gaps != 0) & (abs(gaps) <= 0.2)], stats.uniform(-0.2, 0.4).cdf).pvalue > 0.001


def test_scouts_are_merged_at_once_or_at_the_end():
    # Pod 8 goes a quarter of the way to 4. Scouts lie 20 · 0.1 · (2 · 0.25 − 1) = −1 and 2/3 · 3 = 2 away.
    script = {"uniform": [0], "uniforms": [0.25], "normals": [3]}
    assert_points(visited("scout", [4, 8], {"scouts": 2}, **script), [7, 3, 6, 3, 6])  # 3 has displaced 7
    for name in ("msoa1", "msoa2"):
        assert_points(visited(name, [4, 8], {"scouts": 2}, **script), [7, 3, 6, 6, 9])
    assert_points(
        visited("scout", [4, 8], {"scouts": 1}, **script | {"uniform": [0.9]})[0], -10 + 20 * 0.25 * 0.1
    )


def test_msoa2_keeps_fewer_scouts_than_msoa1():
    script = {"uniform": [0], "uniforms": [0.5], "normals": [-3, -6], "iterations": 2}
    options = {"scouts": 3, "final_step": 0.1}
    # Pods 6, 7, 8 send scouts 0, 2 and 4 below them. The best three are 2, 3, 4; the best two, 2 and 3.
    assert_points(visited("msoa1", [6, 8, 10], options, **script)[11:13], [2.5, 3])
    assert_points(visited("msoa2", [6, 8, 10], options, **script)[11:13], [2.5, 4])


@pytest.mark.parametrize(("decay", "printed"), [(0, "5.336699e-02"), (1, "3.162278e-03")])
def test_the_step_of_iteration_10_is_that_of_the_papers_table_3_1(decay, printed):
    assert f"{scout.decayed_step(scout.Parameters(decay=decay), 10, 100):e}" == printed


def test_the_scouts_schedule_stretches_over_a_budget():
    problem = problems.get("sphere", 3)
    by_iterations = minimize(problem, algorithm="scout", iterations=30, seed=0, options={"zoom": True})
    by_budget = minimize(
        problem, algorithm="scout", evaluations=by_iterations.nfev, seed=0, options={"zoom": True}
    )
    assert (by_budget.nit, by_budget.fun) == (30, by_iterations.fun)


def test_range_zoom_narrows_the_box_to_two_deviations_of_the_winners():
    # The rounds' winners are 1 and 2, so the box is 1.5 ± 2 · √½, and a random pod lands at its middle.
    points = visited(
        "scout",
        [1, 9],
        {"zoom": True},
        2,
        uniforms=[0.6, 0.9, 0.75, *[0.5] * 9],
        uniform=[0, 0.9],
        normals=[0],
    )
    assert_points(points[:3], [2, 8, 1.5 + 0.5**0.5])


@pytest.mark.parametrize(("distribution", "offset"), [("cauchy", 4), ("clipped-cauchy", 2)])
def test_cauchy_scouts(distribution, offset):
    options = {"scouts": 1, "distribution": distribution}
    assert_points(
        visited("scout", [1, 8], options, uniform=[0], uniforms=[0], normals=[3, 0.5])[1], 1 + offset
    )


@pytest.mark.parametrize(
    ("name", "choices", "expected"),
    [
        ("acs", [0, 0.9], [2, 3.25]),  # A = (1, 2) hunts B = (5, 7)
        ("acs1", [0.9, 0], [4, 5.75]),  # B hunts A
        ("acs2", [0], [2, 3.25]),
        ("acs3", [0], [2, 3.25]),
    ],
)
def test_acs_moves_each_predator_towards_its_prey(name, choices, expected):
    # No shuffle, R = 4 · 0.5 · (0.5 − 0.375), and the usual mask. An R of ½ would not tell who hunts whom.
    rest = [0, 0, 0, 0.5, 0.5, 0.375, 0.9, 0, 0]
    assert_points(visited(name, [1, 2, 5, 7], population=2, uniform=choices + rest, chances=[0]), expected)


@pytest.mark.parametrize(("version", "expected"), [(2, [1, 5, 2, 7]), (3, [1, 2, 5, 7])])
def test_acs_sides_by_merit(version, expected):
    both, sides, side_cost = np.array([[7.0], [1], [5], [2]]), np.zeros((4, 1)), np.zeros(4)
    acs.choose_by_merit(acs.Parameters(version), both, both[:, 0], np.arange(4), sides, side_cost)
    assert sides[:, 0].tolist() == expected
    assert side_cost[:2].tolist() == expected[:2]  # a predator from B has B's value


@pytest.mark.parametrize(("version", "first"), [(0, 1), (1, 0)])
def test_the_acs_mask_is_distributed_like_the_listings(version, first):
    rng, cells, task = np.random.default_rng(0), 200_000, Scripted()
    mask = np.full(cells, first)
    mask[rng.integers(cells, size=(rng.random(cells) < 0.4 * rng.random(cells)).sum())] = 1 - first
    task.script = {"uniform": cycle([0.9])}
    share = acs.share_of_zeros(task, acs.Parameters(version, 0.4))
    assert stats.binomtest(int((mask == 0).sum()), cells, share).pvalue > 0.001


def test_rco_on_the_papers_parabola():
    points = []
    result = minimize(
        lambda x: points.append(x[0]) or (x[0] - 3) ** 2,
        [(0, 10)],
        algorithm="rco",
        iterations=2,
        options={"lower_bound": -5},
    )
    mean = 10 * 9 / (9 + 49)  # each end weighs as much as the other is high
    slope = (49 - (mean - 3) ** 2) / (10 - mean)
    assert_points(points, [0, 10, mean, 10 - (49 + 5) / slope])
    assert (result.singular, result.outside) == (0, 0)


def test_rco_starts_from_the_corners_in_order():
    points = []
    minimize(
        lambda x: points.append(x.tolist()) or 1.0,
        [(0, 1), (2, 3)],
        algorithm="rco",
        evaluations=5,
        options={"lower_bound": 0},
    )
    assert points == [[0, 2], [0, 3], [1, 2], [1, 3], [0.5, 2.5]]


@pytest.mark.parametrize("adapt", range(4))
@pytest.mark.parametrize("lower_bound", [-1.0, 0.0, 3.0, 1e9, 1e308])
def test_rco_with_a_lower_bound_that_is_too_high_stays_in_the_box_by_itself(lower_bound, adapt):
    options = {"lower_bound": lower_bound, "adapt": adapt}
    outcome = run(algorithms.get("rco"), problems.get("six_hump_camel"), evaluations=300, options=options)
    assert outcome.repairs == 0
    assert outcome.best <= 0


def test_rco_refuses_what_it_cannot_do():
    with pytest.raises(InputError, match="at most 16 dimensions"):
        minimize(problems.get("sphere", 17), algorithm="rco")
    with pytest.raises(InputError, match="lower_bound"):
        minimize(sum, [(0, 1)], algorithm="rco")


@pytest.mark.parametrize("limit", [{"evaluations": 200}, {"iterations": 183}])
def test_rco_can_round_at_the_end_only(limit):
    points, problem = [], problems.get("gear_train")
    watched = Problem(lambda x: points.append(x) or problem(x), [(12, 60)] * 4, steps=1, lower_bound=0)
    result = minimize(watched, algorithm="rco", options={"rounding": "end"}, **limit)
    assert result.nfev == 200
    assert points[-1].tolist() == np.round(min(points[:-1], key=problem)).tolist()


def test_ga():
    # Tournaments (8, 2) and (6, 8); the child 2 + (6 − 2)(2 · 0.5 − 0.5) = 4 mutates by 0.1 · 20 · 0.5.
    script = {"uniform": [0, 0.4, 0.7, 0, 0], "uniforms": [0.5], "normals": [0.5], "chances": [1, 0, 0]}
    points = visited("ga", [8, 2, 6], iterations=2, **script)
    assert_points(points[:3], [5, 4, 4])
    assert_points(points[3:], [3, 2, 2])  # the elite, 2, has taken the place of the worst child


@pytest.mark.parametrize(
    ("mutation", "first"),
    [("best/1", 0.5), ("rand/1", 1.5), ("rand-to-best/1", 4.5), ("best/2", -1), ("rand/2", 5)],
)
@pytest.mark.parametrize("crossover", ["bin", "exp"])
def test_de(mutation, first, crossover):
    # For the member 9 the others are 2, 3, 4, 5 and 7 in turn; the best is 1, and F is 0.5.
    start, picks = [9, 2, 3, 4, 5, 7, 1], [(row + 0.5) / 7 for row in (0, 1, 1, 2, 3, 4, 5, 6)]
    points = visited("de", start, {"strategy": f"{mutation}/{crossover}"}, uniform=picks, chances=[0])
    assert_points(points[0], first)


def test_lambda_weighs_the_step_towards_the_best():
    start, picks = [9, 2, 3, 1], [(row + 0.5) / 4 for row in (1, 2, 0, 3)]
    options = {"strategy": "rand-to-best/1/bin", "f": 0.9, "lambda": 0.8}
    assert_points(
        visited("de", start, options, uniform=picks, chances=[0])[0], 9 + 0.8 * (1 - 9) + 0.9 * (2 - 3)
    )


def test_de_crossovers():
    start, picks = [(9,) * 4, (2,) * 4, (3,) * 4, (4,) * 4], [0.3, 0.6, 0.8]
    binomial = visited("de", start, uniform=[*picks, 0.8, 0], chances=[(0, 1, 0, 0)])
    assert_points(binomial[0], (9, 1.5, 9, 1.5))
    exponential = visited("de", start, {"strategy": "rand/1/exp"}, uniform=[*picks, 0.8, 0, 0.95])
    assert_points(exponential[0], (1.5, 9, 9, 1.5))  # from the last coordinate, round the corner


def test_pso():
    options = {"constriction": 0.5, "c1": 2, "c2": 2}
    # v = 0.5 · (2 · 0.5 · (1 − 5)) = −2, then 0.5 · (−2 + 0 + (1 − 3)) = −2.
    assert_points(visited("pso", [1, 5], options, iterations=2, uniforms=[0.5]), [1, 3, 1, 1])
    assert_points(visited("pso", [1, 5], options | {"max_velocity": 0.05}, uniforms=[0.5]), [1, 4])


def test_basic_pso_follows_a_new_best_at_once():
    # Both start with v = 0.25 · 0.5 · 20 = 2.5. The first moves to −0.5, which then pulls the second:
    # v = 2.5 + 1.2 · 0.25 · (−0.5 − 4) = 1.15. Next, only its own speed moves the first, and the second
    # gets v = 1.15 + 0.8 · 0.25 · (4 − 5.15) + 1.2 · 0.25 · (−0.5 − 5.15) = −0.775.
    assert_points(visited("pso-basic", [-3, 4], iterations=2, uniforms=[0.25]), [-0.5, 5.15, 2, 4.375])


def test_lshade_mutates_towards_a_good_member_and_learns_from_its_gains(monkeypatch):
    drawn_around = []

    def draw_f(task, remembered):
        drawn_around.append(remembered)
        return (0.5, 0.25, 1.0, 1.0)[(len(drawn_around) - 1) % 4]

    monkeypatch.setattr(lshade, "draw_f", draw_f)
    # For each member: the memory's slot, r1, r2, the rank of the good member, and the sure coordinate.
    others = [(1, 2), (2, 3), (0, 3), (0, 2)]
    picks = [u for r1, r2 in others for u in (0, (r1 + 0.5) / 4, (r2 + 0.5) / 4, 0, 0)]
    options = {"size_factor": 4, "archive_rate": 0}
    points = visited("lshade", [8, 4, 2, 1], options, iterations=2, uniform=picks + [0] * 2, chances=[1])
    assert_points(points[:4], [8 + 0.5 * (1 - 8 + 4 - 2), 4 + 0.25 * (1 - 4 + 2 - 1), 2 + (1 - 2 + 8 - 1), 7])
    gains = 64 - 5.5**2, 16 - 3.5**2  # the other two trials are worse
    mean = (gains[0] * 0.5**2 + gains[1] * 0.25**2) / (gains[0] * 0.5 + gains[1] * 0.25)
    assert drawn_around[:5] == pytest.approx([0.5] * 4 + [mean])


def test_lshade_shrinks_linearly_over_the_budget():
    sizes = []
    minimize(
        lambda points: (sizes.append(len(points)), (points**2).sum(axis=1))[1],
        [(-1, 1)] * 3, algorithm="lshade", evaluations=3000, vectorized=True, seed=0,
    )  # fmt: skip
    spent = np.cumsum(sizes)
    assert sizes[:2] == [54, 54]
    assert np.abs(sizes[2:-1] - (54 + (4 - 54) * spent[1:-2] / 3000)).max() <= 0.5


def test_cmaes_restarts_with_twice_the_population():
    sizes = []
    minimize(
        lambda points: (sizes.append(len(points)), (points**2).sum(axis=1))[1],
        [(-1, 1)] * 3, algorithm="cmaes", evaluations=4000, vectorized=True, seed=0,
    )  # fmt: skip
    assert list(dict.fromkeys(sizes))[:4] == [1, 7, 14, 28]


@pytest.mark.parametrize("name", ["lshade", "cmaes"])
def test_the_yardsticks_solve_a_rotated_ellipsoid_that_plain_de_does_not(name):
    problem = problems.get("bbob_f10", 5)
    errors = [
        minimize(problem, algorithm=a, evaluations=10_000, seed=0).fun - problem.optimum for a in (name, "de")
    ]
    assert errors[0] < 1e-8 < errors[1]


def test_random_search():
    assert_points(visited("random", [0, 0], uniforms=[0.25, 0.9]), [-5, 8])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"algorithm": "smoa"}, "Did you mean 'soma'"),
        ({"options": {"step": 4}}, "longer than path_length"),
        ({"population": 1}, "at least 2"),
        ({"algorithm": "de", "population": 5, "options": {"strategy": "rand/2/bin"}}, "at least 6"),
        ({"algorithm": "ga", "options": {"elites": 50}}, "fewer"),
        ({"evaluations": 0}, "evaluations must be"),
        ({"iterations": 2.5}, "whole number"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_settings_name_their_cause(keywords, message):
    with pytest.raises(InputError, match=message):
        minimize(problems.get("sphere", 2), **keywords)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import problems
from lab import minimize
from lab.algorithms.rco import solve
from lab.core.population import admit, drop_worst, sort_by_cost
from lab.files.text import decode, from_spreadsheet_safe, spreadsheet_safe
from problems import InputError

COSTS = st.lists(st.integers(0, 9).map(float) | st.just(np.inf), min_size=1, max_size=60)


def repaired(rule, x, origin=None):
    x = np.array(x, dtype=float)
    minimize(
        sum,
        [(0, 10)] * x.shape[-1],
        algorithm=lambda task: task.evaluate(x, origin),
        options={"bounds": rule},
        seed=0,
    )
    return x


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("clip", [0, 10, 10, 4, 10]),
        ("reflect", [2, 7, 7, 4, 10]),
        ("wrap", [8, 3, 7, 4, 10]),
        ("midpoint", [3, 8, 8, 4, 10]),
    ],
)
def test_bounds_rules_by_hand(rule, expected):
    assert repaired(rule, [-2, 13, 27, 4, 10], origin=np.full(5, 6.0)) == pytest.approx(expected)


def test_redraw_is_uniform_and_touches_only_the_offender():
    points = repaired("redraw", [[4, 11]] * 2000)
    assert (points[:, 0] == 4).all()
    assert stats.kstest(points[:, 1], stats.uniform(0, 10).cdf).pvalue > 0.001


@pytest.mark.parametrize("rule", ["redraw", "clip", "reflect", "wrap", "midpoint"])
def test_every_rule_copes_with_nan_and_infinity(rule):
    x = repaired(rule, [np.nan, np.inf, -np.inf, 1e308])
    assert ((x >= 0) & (x <= 10)).all()


def test_a_plain_search_cannot_swallow_the_end_of_its_budget():
    swallowed = []

    def stubborn(task, tries=10):
        for _ in range(tries):
            try:
                task.evaluate(task.random_points(3))
            except Exception as error:
                swallowed.append(error)

    assert minimize(problems.get("sphere", 2), algorithm=stubborn, evaluations=7).nfev == 7
    assert (
        minimize(problems.get("sphere", 2), algorithm=stubborn, evaluations=7, options={"tries": "2"}).nfev
        == 6
    )
    assert not swallowed


def test_a_plain_search_cannot_change_the_box_or_the_count():
    def cheat(task):
        for name in ("lower", "upper", "width"):
            with pytest.raises(ValueError, match="read-only"):
                getattr(task, name)[0] = 1e9
        with pytest.raises(AttributeError):
            task.evaluations = 0
        task.evaluate([1e6, 0])

    assert minimize(problems.get("sphere", 2), algorithm=cheat).x[0] <= 100


def test_progress_runs_from_0_to_1_under_either_limit():
    def record(task):
        while task.next_iteration():
            seen.append(task.progress)
            task.evaluate(task.random_points(1))

    for limit, expected in (({"iterations": 3}, [0, 0.5, 1]), ({"evaluations": 4}, [0, 0.25, 0.5, 0.75])):
        seen = []
        minimize(problems.get("sphere", 2), algorithm=record, **limit)
        assert seen == pytest.approx(expected)


@pytest.mark.parametrize("value", [None, "1.5", [1, 2], 1j])
def test_an_objective_must_return_a_number(value):
    with pytest.raises(InputError, match="one real number"):
        minimize(lambda x: value, [(0, 1)])


@pytest.mark.parametrize("value", [2, np.float32(2), np.array([2.0]), np.array(2)])
def test_any_kind_of_number_will_do(value):
    assert minimize(lambda x: value, [(0, 1)], evaluations=3).fun == 2


def test_a_vectorized_objective_must_return_one_value_a_row():
    with pytest.raises(InputError, match="each of the 50 rows"):
        minimize(np.sum, [(0, 1)] * 2, vectorized=True)


@pytest.mark.parametrize("switch", ["maximize", "vectorized"])
@pytest.mark.parametrize("value", ["perhaps", 2, [False]])
def test_a_switch_that_is_not_true_or_false_is_refused(switch, value):
    with pytest.raises(InputError, match=f"{switch} must be true or false"):
        minimize(sum, [(0, 1)], **{switch: value})


@pytest.mark.parametrize("value", [True, np.True_, 1])
def test_any_kind_of_true_will_do(value):
    assert minimize(sum, [(0, 1)], maximize=value, seed=0, iterations=1).fun > 0.5


def test_a_drawn_seed_replays_the_run():
    first = minimize(problems.get("sphere", 2), iterations=1)
    assert minimize(problems.get("sphere", 2), iterations=1, seed=first.seed).fun == first.fun


@given(COSTS, st.randoms())
def test_sorting_is_numpys_stable_sort_from_any_start(costs, random):
    ranking = np.array(random.sample(range(len(costs)), len(costs)))
    sort_by_cost(ranking, np.array(costs))
    assert ranking.tolist() == np.argsort(costs, kind="stable").tolist()


@given(COSTS, COSTS)
def test_admitting_is_merging_sorting_and_cutting(old, new):
    cost, ranking = np.array(old), np.argsort(old, kind="stable")
    points = np.arange(len(old), dtype=float)[:, None]
    admit(points, cost, ranking, len(old) + np.arange(len(new))[:, None], np.array(new))
    assert points[ranking, 0].tolist() == np.argsort(old + new, kind="stable")[: len(old)].tolist()


@given(COSTS, st.data())
def test_dropping_the_worst_keeps_the_best_in_their_order(costs, data):
    size, order = data.draw(st.integers(1, len(costs))), np.argsort(costs, kind="stable")
    points, cost, ranking = np.arange(len(costs), dtype=float)[:, None], np.array(costs), order.copy()
    drop_worst(points, cost, ranking, size)
    assert sorted(ranking[:size]) == list(range(size))
    assert points[ranking[:size], 0].tolist() == order[:size].tolist()
    assert cost[ranking[:size]].tolist() == sorted(costs)[:size]


@given(st.integers(1, 9), st.integers(0, 1000))
def test_the_solver_agrees_with_lapack(size, seed):
    system, solution = np.random.default_rng(seed).normal(size=(size, size + 1)), np.zeros(size)
    assert solve(system.copy(), solution)
    np.testing.assert_allclose(solution, np.linalg.solve(system[:, :-1], system[:, -1]), rtol=1e-8)


def test_a_singular_system_has_no_solution():
    assert not solve(np.array([[1.0, 2, 3], [2, 4, 7]]), np.zeros(2))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(encoding, line_end):
    text = "Ackley’s two;é\n1;2\n"
    decoded = decode(text.replace("\n", line_end).encode(encoding), "file")
    assert (decoded.text, decoded.guessed) == (text, encoding == "cp1252")


@given(st.text("='+-@a\t", max_size=4))
def test_spreadsheet_text_is_never_a_formula_and_reads_back(text):
    assert not spreadsheet_safe(text).startswith(("=", "+", "-", "@", "\t"))
    assert from_spreadsheet_safe(spreadsheet_safe(text)) == text

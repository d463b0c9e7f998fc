"""What holds for every algorithm of the registry."""

import _thread
import re
import threading
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import problems
from lab import algorithms, minimize
from lab.core.algorithm import BOUNDS
from lab.core.run import run
from lab.core.task import Task
from problems import InputError

pytestmark = pytest.mark.parametrize("name", algorithms.REGISTRY)
BOX = [(-5.0, 5.0), (2.0, 3.0), (-100.0, -99.5)]


class Spy:
    def __init__(self, function=lambda x: float(np.sum((x - 4) ** 2) + np.sin(5 * x[0]))):
        self.function, self.points, self.values = function, [], []

    def __call__(self, x):
        self.points.append(x)
        self.values.append(self.function(x))
        return self.values[-1]


def solve(name, function, bounds=BOX, options=(), **keywords):
    options = {**({"lower_bound": -1e5} if name == "rco" else {}), **dict(options)}
    return minimize(
        function, bounds, algorithm=name, options=options, **{"population": 6, "seed": 1, **keywords}
    )


def assert_honest(result, spy, bounds=BOX, best=min):
    lower, upper = np.transpose(bounds)
    assert ((lower <= spy.points) & (spy.points <= upper)).all()
    assert result.nfev == len(spy.points)
    assert result.fun == spy.function(result.x) == best(spy.values)
    assert result.history[-1].tolist() == [result.nfev, result.fun]
    assert [value for _, value in result.history] == [best(spy.values[: int(n)]) for n, _ in result.history]


@pytest.mark.parametrize("budget", [1, 5, 6, 7, 13, 500])
def test_a_budget_is_spent_exactly(name, budget):
    result = solve(name, spy := Spy(), evaluations=budget)
    assert (result.nfev, result.success) == (budget, True)
    assert_honest(result, spy)


@pytest.mark.parametrize("rule", BOUNDS.choices)
def test_no_point_leaves_the_box_under_any_rule(name, rule):
    assert_honest(solve(name, spy := Spy(), evaluations=300, options={"bounds": rule}), spy)


@settings(max_examples=12)
@given(
    boxes=st.lists(
        st.tuples(st.floats(-1e6, 1e6), st.sampled_from([0, 1e-9, 0.3, 1e5])), min_size=1, max_size=9
    ),
    budget=st.integers(1, 150),
    population=st.integers(4, 12),
    seed=st.integers(0, 2**70),
    rule=st.sampled_from(BOUNDS.choices),
)
def test_any_box_budget_and_seed(name, boxes, budget, population, seed, rule):
    bounds, spy = [(low, low + width) for low, width in boxes], Spy()
    result = solve(name, spy, bounds, {"bounds": rule}, evaluations=budget, population=population, seed=seed)
    assert result.nfev == budget
    assert_honest(result, spy, bounds)


@pytest.mark.parametrize(
    "bounds", [[(-5, 5)], [(-5, 5), (1.5, 1.5)], [(2, 2)]], ids=["D=1", "one fixed", "all fixed"]
)
def test_one_variable_and_fixed_variables(name, bounds):
    assert_honest(solve(name, spy := Spy(), bounds, evaluations=200), spy, bounds)


def test_the_first_limit_reached_ends_the_run(name):
    problem = problems.get("sphere", 2)
    assert minimize(problem, algorithm=name, population=4).nit == 100
    by_iterations = solve(name, Spy(), iterations=3, evaluations=10**6)
    assert (by_iterations.nit, by_iterations.nfev) == (3, solve(name, Spy(), iterations=3).nfev)
    assert solve(name, Spy(), iterations=1000, evaluations=40).nfev == 40


def test_the_stated_cost_is_the_true_one(name):
    algorithm = algorithms.get(name)
    spent = minimize(problems.get("rastrigin", 10), algorithm=name, population=10, iterations=20, seed=0).nfev
    stated = algorithm.evaluations(10, 20, 10, algorithm.options())
    assert spent == pytest.approx(
        stated, rel=0.35 if name == "firefly" else 0
    )  # its count depends on the values


def test_maximising_is_minimising_the_negative(name):
    spy = Spy()
    result = solve(name, spy, evaluations=200, maximize=True)
    assert_honest(result, spy, best=max)
    assert result.x.tolist() == solve(name, lambda x: -spy.function(x), evaluations=200).x.tolist()


def test_nan_never_wins(name):
    spy = Spy(lambda x: np.nan if x[0] < 3 else x[0])
    result = solve(name, spy, evaluations=400)
    assert result.fun == np.nanmin(spy.values) == result.x[0]
    assert np.isfinite(spy.points).all()
    assert solve(name, lambda x: np.nan if x[0] < 0 else np.inf, evaluations=200).fun == np.inf
    hopeless = solve(name, lambda x: np.nan, evaluations=50)
    assert (hopeless.success, hopeless.nfev, np.isnan(hopeless.fun)) == (False, 50, True)


@pytest.mark.parametrize("level", [0.0, -1e5, 7.0, np.inf, -np.inf])
def test_a_flat_function_ends_normally(name, level):
    result = solve(name, spy := Spy(lambda x: level), iterations=5)
    assert (result.success, result.nit) == (level < np.inf, 5)
    assert_honest(result, spy)


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), StopIteration(), KeyboardInterrupt()])
def test_an_exception_reaches_the_caller_as_it_is(name, error):
    def failing(x):
        if len(spy.points) == 30:
            raise error
        return x[0]

    with pytest.raises(type(error)) as caught:
        solve(name, spy := Spy(failing), evaluations=100)
    assert caught.value is error
    assert len(spy.points) == 30


def test_ctrl_c_ends_a_compiled_run(name, monkeypatch):
    problem, task, budget = problems.get("rastrigin", 5), Task(), 10**9
    minimize(problem, algorithm=name, evaluations=1)
    monkeypatch.setattr("lab.core.run.Task", lambda: task)

    def press_ctrl_c():  # it gets a turn only if the run lets other threads in
        while not task.evaluations:
            time.sleep(0.001)
        _thread.interrupt_main()

    thread = threading.Thread(target=press_ctrl_c, daemon=True)
    with pytest.raises(KeyboardInterrupt):
        thread.start()
        minimize(problem, algorithm=name, evaluations=budget)
        thread.join()
    assert 0 < task.evaluations < budget


def test_compiled_plain_and_python_objectives_all_give_the_same_bits(name):
    problem, algorithm = problems.get("griewank", 5), algorithms.get(name)
    box, keywords = (
        list(zip(problem.lower, problem.upper, strict=True)),
        {"population": 8, "evaluations": 600, "seed": 3},
    )
    options = {"lower_bound": problem.lower_bound} if name == "rco" else {}

    def vandal(x):
        value = problem(x)
        x[...] = 0  # the objective's copy is its own
        return value

    expected = run(algorithm, problem, plain_task=Task(), **keywords)
    for result in (
        minimize(problem, algorithm=name, **keywords),
        minimize(vandal, box, algorithm=name, options=options, **keywords),
        minimize(vandal, box, algorithm=name, options=options, vectorized=True, **keywords),
    ):
        assert (result.x.tolist(), result.history.tolist()) == (
            expected.x.tolist(),
            expected.history.tolist(),
        )
    other = minimize(problem, algorithm=name, **keywords | {"seed": 4})
    assert (other.fun == expected.best) == algorithm.deterministic


def test_every_choice_works_alike_compiled_and_plain(name):
    algorithm, problem = algorithms.get(name), problems.get("rastrigin", 3)
    for parameter in algorithm.parameters:
        for choice in parameter.choices or [True] * (parameter.kind is bool):
            keywords = {"population": 6, "evaluations": 250, "options": {parameter.name: choice}}
            compiled, plain = (
                run(algorithm, problem, plain_task=task, **keywords) for task in (None, Task())
            )
            assert (compiled.x.tolist(), compiled.repairs) == (plain.x.tolist(), plain.repairs), choice


@pytest.mark.parametrize("problem_name", ["gear_train", "pressure_vessel"])
def test_discrete_results_lie_on_the_grid(name, problem_name):
    problem = problems.get(problem_name)
    result = minimize(problem, algorithm=name, population=10, evaluations=2000, seed=0)
    on_grid = problem.steps > 0
    assert (result.x[on_grid] % problem.steps[on_grid] == 0).all()
    assert problem(result.x) == result.fun >= problem.optimum * (1 - 1e-12)
    assert result.feasible


def test_it_gets_near_the_bottom_of_a_bowl(name):
    result = minimize(problems.get("fx1", 4), algorithm=name, iterations=300, population=30, seed=0)
    assert "nit: 300" in repr(result)
    assert result.fun < (1 if name == "random" else 0.1)


def test_it_has_a_name_for_tables_and_a_reference_for_every_citation(name):
    algorithm = algorithms.get(name)
    assert algorithms.lookup(algorithm.short_name) is algorithm
    text = " ".join(algorithm.introduction.split())
    cited = re.findall(r"([A-Z][a-z]+(?: and [A-Z][a-z]+| et al\.)?) \(?((?:19|20)\d\d)\)", text)
    assert set(cited) == {(each.cited_as, str(each.year)) for each in algorithm.references}


def test_parameters_are_documented_and_checked(name):
    algorithm = algorithms.get(name)
    assert "$$" in algorithm.introduction
    for parameter in algorithm.parameters:
        assert parameter.help
        bad = [parameter.low - 1, parameter.high + 1, parameter.above, np.nan, np.inf, "nonsense", [1]]
        for value in bad[3:] if parameter.kind is bool else (each for each in bad if each is not None):
            with pytest.raises(InputError, match=f"{name}.{parameter.name} must be"):
                solve(name, Spy(), options={parameter.name: value})
    with pytest.raises(InputError, match="Did you mean 'bounds'"):
        solve(name, Spy(), options={"bunds": "clip"})

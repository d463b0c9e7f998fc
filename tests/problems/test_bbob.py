import pickle
import sys

import ioh
import numpy as np
import pytest

import problems
from lab import minimize
from problems import InputError
from problems.errors import NotInstalledError


@pytest.mark.parametrize("number", range(1, 25))
def test_each_function_is_the_first_instance_of_ioh(number):
    problem, theirs = problems.get(f"bbob_f{number}", 5), ioh.get_problem(number, 1, 5, ioh.ProblemClass.BBOB)
    points = np.random.default_rng(number).uniform(-5, 5, (5, 5))
    assert problem(points).tolist() == [theirs(x) for x in points]
    assert problem(problem.minimiser) == pytest.approx(problem.optimum, abs=1e-9)
    assert problems.names("bbob")[number - 1] == problem.name


def test_the_first_optima_are_those_of_coco():
    assert [problems.get(f"bbob{n}", 10).optimum for n in (1, 2, 3)] == [79.48, -209.88, -462.09]


def test_it_can_be_sent_to_a_worker_but_not_shifted_or_cut_to_one_variable():
    problem = problems.get("BBOB f10", 3, shift=1)
    assert pickle.loads(pickle.dumps(problem))([1, 2, 3]) == problem([1, 2, 3])
    assert not problem.shifted
    with pytest.raises(InputError, match="at least 2"):
        problems.get("bbob_f1", 1)


@pytest.mark.parametrize(
    ("module", "call"),
    [
        ("ioh", lambda: problems.get("bbob_f1", 77)),
        ("cma", lambda: minimize(sum, [(0, 1)], algorithm="cmaes")),
    ],
)
def test_without_the_extra_the_message_has_the_line_that_installs_it(monkeypatch, module, call):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(NotInstalledError, match=r'pip install "\.\[yardsticks\]"'):
        call()

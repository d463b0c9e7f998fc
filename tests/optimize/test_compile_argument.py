"""`compile=True` beside the other arguments of `minimize`."""

import pytest
from scipy.optimize import LinearConstraint

from lab import minimize

pytestmark = pytest.mark.filterwarnings("error")


def bowl(x, centre=1.5):
    return (x[0] - centre) * (x[0] - centre) + x[1] * x[1]


def climber(task):
    x = task.random_points(1)[0]
    cost = task.evaluate(x)
    while task.next_iteration():
        trial = x + 0.3 * task.normals()
        value = task.evaluate(trial)
        if value < cost:
            x, cost = trial, value


def history(algorithm, **keywords):
    return minimize(
        bowl, [(-5, 5)] * 2, algorithm=algorithm, evaluations=300, seed=0, **keywords
    ).history.tolist()


@pytest.mark.parametrize(
    "keywords",
    [{"args": (2.5,)}, {"integrality": [True, False]}, {"target": 1.0}, {"workers": 2}, {"maximize": True},
     {"constraints": LinearConstraint([1, 1], 3, 3)}],
    ids=lambda keywords: next(iter(keywords)),
)  # fmt: skip
def test_compiled_code_makes_the_same_run_without_a_warning(keywords):
    assert history(climber, compile=True, **keywords) == history(climber, **keywords)


@pytest.mark.parametrize("keywords", [{"x0": [4, 4]}, {"callback": lambda intermediate_result: True}])
def test_x0_and_a_callback_are_honoured_and_leave_an_own_algorithm_plain(keywords):
    assert history("de", compile=True, **keywords) == history("de", **keywords) != history("de")
    with pytest.warns(UserWarning, match="climber runs as plain Python"):
        assert history(climber, compile=True, **keywords) == history(climber, **keywords) != history(climber)


def test_an_algorithms_own_method_called_prepare_is_left_alone():
    class Search:
        def prepare(self, task):
            return task.random_points(2)

        def __call__(self, task):
            task.evaluate(self.prepare(task))

    assert history(Search())[-1][0] == 2

"""Everything that a run keeps track of, in one record that Python and compiled code share."""

from __future__ import annotations

from lab.core.streams import Streams
from problems.engine.memory import Indices, Matrix, Vector, record

UNLIMITED = 2**62


@record
class State(Streams):
    # The box, and the rule for points that leave it.
    lower: Vector
    upper: Vector
    width: Vector
    _centre: Vector
    _rule: int
    _repairs: int

    # The grid of discrete variables; `_steps` is 0 for the others.
    discrete: int
    _steps: Vector
    _first_on_grid: Vector
    _last_on_grid: Vector

    # The objective: a compiled kernel with its data, or else a Python callable.
    _kernel: int
    _kernel_data: int
    _python_objective: int
    _staging: Matrix  # the points as the objective gets them, if they are rounded or go to Python
    _answers: Vector  # where the Python callable leaves their values
    _objective_moves_points: int  # it may change the staged points, to meet equality constraints
    _sign: float  # −1 to maximise

    # The budget.
    population: int
    iteration: int
    evaluations: int
    _iteration_limit: int
    _evaluation_limit: int
    _target: float  # a value that is good enough to end the run; NaN for none

    # The user's starting points, which stand in for the first random ones.
    _start: Matrix
    _start_taken: int

    # What was found.
    _best: float  # NaN until a value is a number
    _best_point: Vector
    _checkpoints: Indices
    _history: Vector
    _history_length: int
    _tallies: Indices
    _one_value: Vector

    # The population that the search has named, and its diversity so far: see `lab.core.diversity`.
    _watched_at: int
    _watched_rows: int
    _watched_stride: int
    _watched_values: int
    _sampled_iterations: Indices
    _next_sample: int
    _diversity: Vector
    _diversity_length: int
    _diversity_room: Matrix
    _diversity_sampler: int

    # Addresses of the evaluator, and of the Python callables that compiled code calls back.
    _evaluator: int
    _allocator: int
    _stop: int
    _poll: int
    _next_poll: int
    _after_iteration: int  # 0 for none

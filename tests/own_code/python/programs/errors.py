"""Small programs that must raise the same exception at the same line, compiled and plain."""

import math

import numpy as np


def index_beyond_an_array(task):
    x = np.zeros((2, 3))
    return x[1, -task.dimension]


def index_beyond_a_list(task):
    items = [1.0]
    items[task.dimension] = 2


def share(a, b):
    return a / b


def division_by_zero_in_a_helper(task):
    return share(1.0, task.dimension - task.dimension)


def root_of_a_negative_number(task):
    return math.sqrt(task.lower[0])


def overflow_of_exp(task):
    return math.exp(1000 * task.dimension)


def overflow_of_a_power(task):
    return (1e200 * task.dimension) ** 2


def variable_that_was_never_set(task):
    for i in range(task.dimension):
        if i > 99:
            best = i
    return best


def shapes_that_do_not_fit(task):
    return task.lower + np.ones(2)


def row_of_the_wrong_length(task):
    task.points(2)[0] = np.ones(2)


def array_as_a_condition(task):
    if task.lower < 0:
        return 1


def too_many_to_unpack(task):
    a, b = task.uniforms()


def point_of_the_wrong_length(task):
    task.evaluate([1.0, 2.0])


def own_exception(task):
    if task.dimension > 1:
        raise ValueError(f"D = {task.dimension} is too large")


def failed_assertion(task):
    assert task.dimension == 1, "one only"


def float_as_an_index(task):
    return [1, 2, 3][task.dimension / 5]


def none_as_a_point(task):
    best = None
    for x in task.random_points(2):
        if x[0] > 99:
            best = x
    return best[0]


def floats_added_to_whole_numbers(task):
    x = np.arange(3)
    x += 0.5

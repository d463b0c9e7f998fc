"""Programs that must run as plain Python. A comment marks the line that the note names, with its advice."""

import random

import lab
import numpy as np
from scipy.spatial import distance

CALLS = 0
HISTORY = []
START = np.zeros(5)
RNG = np.random.default_rng(1)


def a_counter_of_the_module(task):
    global CALLS
    CALLS += 1  # lives on from one run to the next


def a_list_of_the_module(task):
    HISTORY.append(1)  # lives on from one run to the next


def an_array_of_the_module_under_another_name(task):
    x = START[1:]
    x += 1  # change a copy


def remember(x, seen=[]):
    seen.append(x)  # `seen`


def a_default_that_is_changed(task):
    remember(1)


def a_generator_of_the_module(task):
    return RNG.random()  # Draw from task.rng


def the_box_is_changed(task):
    low = task.lower
    low[0] = 0  # task.lower.copy()


def a_set(task):
    return list(set(range(5)))  # Use a list


def numbered_keys(task):
    costs = {}
    for i in range(3):
        costs[i] = 1.0  # Use a list for numbered things


def an_iterator_that_is_used_up(task):
    pairs = zip(task.lower, task.upper)  # list(...)
    return list(pairs), list(pairs)


def a_generator_that_is_kept(task):
    draws = (random.random() for _ in range(3))  # Build a list
    return sum(draws)


def single_precision(task):
    return np.zeros(3, dtype=np.float32)  # float, int and bool only


def a_library(task):
    return distance.euclidean(task.lower, task.upper)  # np.linalg.norm(a - b)


def our_own_algorithm(task):
    return lab.minimize(sum, [(0, 1)], algorithm="soma")  # minimize

"""Small programs that must give the same result compiled and plain: NumPy's arrays."""

import numpy as np


def making(task):
    n = task.dimension
    return (
        np.zeros(n),
        np.ones((2, n), dtype=int),
        np.full(n, np.inf),
        np.full((2, 2), 3),
        np.zeros_like(task.lower),
        np.full_like(np.arange(2), 2.7),
        np.array([[1, 2], [3, 4]]),
        np.array([1, 2.5]),
        np.array([True, False]),
        np.array([task.lower, task.upper]),
        np.array([]),
        np.eye(2),
        np.arange(2, 11, 3),
        np.asarray(range(3), float),
    )


def ranges_of_floats(task):
    return (
        [np.arange(step, 3.0, step) for step in (0.11, 0.3, 0.1)],
        np.linspace(0.1, 3, 13),
        np.linspace(0, 1, 4, False),
    )


def views_and_copies(task):
    a = task.random_points(4)
    row, column, copied, picked, part = a[1], a[:, 0], a[2].copy(), a[[0, 1]], a[1:3, ::2]
    row += 1
    column[:] = 0
    part *= 2
    copied[0] = picked[0, 0] = 9
    a.T[1, 3] = 5
    a.reshape(-1)[2] = 6
    a.flatten()[3] = 7
    a[0], a[3] = a[3], a[0]  # the well-known slip: both rows end up equal
    row = row + 1
    return a, row, column, copied, picked, part


def overlapping_assignments(task):
    x, a = np.arange(8.0), task.random_points(3)
    x[1:] = x[:-1]
    x += x[::-1]
    a -= a[0]
    a[[0, 1]] = a[[1, 0]]
    return x, a


def slices(task):
    x, found = np.arange(6), []
    for start in (-9, -2, 0, 3, 9):
        for stop in (-9, -1, 4, 9):
            found += [x[start:stop], x[start:stop:2], x[start:stop:-1], x[start::-2], x[:stop:-1]]
    a = np.arange(24.0).reshape(2, 3, 4)
    return found, x[-1], a[1, -1, 2], a[..., 1], a[:, None, 0], a[0][1:][0], a.shape, a.size, a.ndim, len(a)


def masks(task):
    a, cost = task.random_points(5), task.uniforms()
    better = cost < 0.5
    b = a.copy()
    b[better] = -a[better]
    b[b > 2] = 2
    cost[~better & (cost < 0.9)] += 1
    b[0, better] = cost[better]
    return (
        b,
        cost,
        a[a > 0],
        a[:, better],
        better.sum(),
        better.any(),
        better.all(),
        np.where(better)[0],
        better * 2,
    )


def arrays_as_indices(task):
    a, order = task.random_points(5), np.array([4, 0, -2])
    a[order, [0, 1, 2]] = 0
    a[:, order[:2]] = [1, 2]
    counts = np.zeros(3, dtype=int)
    counts[[0, 0, 1]] += 1
    first, second, third = a[order]
    return (
        a[order, :],
        a[np.arange(5), np.arange(5)[::-1]],
        a[0][np.array([[0, 1], [1, 2]])],
        counts,
        first,
        third,
    )


def broadcasting(task):
    a, w = task.random_points(3), np.array([1.0, 2.0, 3.0])
    gaps = a[:, None, :] - a[np.newaxis]
    return (
        a * w[:, None],
        a - task.lower,
        2 / a,
        a + [1],
        (gaps**2).sum(axis=2),
        -a[0],
        abs(a),
        a // 2,
        a % 2,
        a[0] == a,
    )


def types_of_results(task):
    whole, mask = np.arange(4), np.array([True, False, True, True])
    whole[0] = 2.9
    t, steps = 0, []
    while t < 1:
        steps.append((mask * t).tolist())
        t += 0.5
    return (
        whole,
        whole / 2,
        whole**2,
        whole * 1.5,
        mask + mask,
        mask * mask,
        mask + 1,
        whole.astype(float),
        steps,
        whole[1],
    )


def sums_in_numpys_order(task):
    found = []
    for n in (0, 1, 7, 8, 9, 30, 128, 129, 1000):
        x = task.rng.random(n)
        found.append((x.sum(), np.sum(x[::2]), sum(x.tolist()[:2]), np.prod(x)))
    a = task.rng.random((20, 30))
    return (
        found,
        a.sum(),
        a.sum(axis=0),
        a.sum(1),
        a.mean(axis=0),
        np.mean(a),
        a.std(axis=0),
        np.var(a[0], ddof=1),
    )


def extremes(task):
    a, x = task.random_points(4), np.array([3.0, np.nan, 1.0, 1.0])
    return (
        a.min(),
        np.max(a, axis=0),
        a.argmin(),
        np.argmax(a, axis=1),
        a.max(axis=1, keepdims=True),
        np.ptp(a[0]),
        x.min(),
        x.argmax(),
        np.argmin(x[2:]),
        np.argmin([3, 1.5, 2]),
        min(a[0]),
        np.median(a[:, 0]),
    )


def sorting(task):
    x, ties = task.rng.random(70), task.rng.integers(3, size=70)
    x[5] = np.nan
    y = x.copy()
    y.sort()
    ladder = np.cumsum(x[:5])
    return (
        np.argsort(x),
        y,
        ties.argsort(kind="stable"),
        np.unique(ties),
        ladder,
        np.searchsorted(ladder, 1.0),
        np.argsort(task.random_points(3), axis=1),
    )


def choosing_and_clipping(task):
    x = 9 * task.normals()
    x[0] = np.nan
    y = x.copy()
    np.clip(y, -1, 1, out=y)
    return (
        np.clip(x, task.lower, task.upper),
        y,
        x.clip(0),
        np.clip(7, 0, 2.5),
        np.where(x > 0, x, 0),
        np.minimum(x, 0),
        np.maximum(task.lower, x),
        np.sign(x),
        np.isnan(x),
        np.logical_or(x < -1, x > 1),
    )


def rounding(task):
    x = 9 * task.normals()
    return (
        np.round(x),
        x.round(2),
        np.floor(x),
        np.ceil(x[0]),
        np.sqrt(np.abs(x)),
        np.square(x),
        np.power(x, 2),
        np.isclose(x, x[1]),
    )


def joining(task):
    a, x = task.random_points(2), task.uniforms()
    return (
        np.vstack([a, x]),
        np.concatenate((x, [1])),
        np.concatenate([a, a], axis=1),
        np.hstack((x, 2.0)),
        np.append(x, 3),
        np.stack([x, x]),
        np.column_stack((x, x)),
        np.append(a, [x], axis=0),
    )


def rearranging(task):
    a, x = task.random_points(3), task.uniforms()
    return (
        np.tile(x, (2, 1)),
        np.repeat(x, 2),
        np.roll(x, -1),
        np.diff(x),
        np.delete(np.arange(5), 2),
        np.delete(a, 0, axis=0),
        np.outer(x[:2], x),
        np.setdiff1d(np.arange(5), [1]),
        np.array_equal(x, x.copy()),
        a.tolist(),
        np.flatnonzero(x > 0.5),
    )


def products_of_whole_numbers(task):
    """BLAS adds in an order of its own, which does not matter where nothing is rounded."""
    a, x = np.floor(task.random_points(3)), np.floor(9 * task.uniforms())
    norm = np.linalg.norm
    return (
        x @ x,
        np.dot(a, x),
        a.dot(a.T),
        x @ a.T,
        norm(x),
        norm(a - x, axis=1),
        norm(x, 1),
        norm(x, np.inf),
        norm(a),
    )


def other_ways_to_say_it(task):
    n = task.dimension
    a, b = task.rng.uniform(-9, 9, [3, n]), np.zeros([2, n])
    cost = np.apply_along_axis(task.evaluate, 1, a)
    np.copyto(b, a[0])
    finite = np.nan_to_num(np.array([np.nan, np.inf, 1.0]))
    return (
        a,
        b,
        cost,
        finite,
        np.fromiter((2 * v for v in cost), float),
        np.isin([1, 5], [5]),
        np.argwhere(a > 0),
    )


def numbers_and_rows_spread_out(task):
    a = task.random_points(3)
    a[a < 0] = np.broadcast_to(task.lower, a.shape)[a < 0]
    return a, np.asarray(2.0) * a[0], np.r_[a[0], 1], a[0] - 2 * (a[1] - a[2]) / a[:, :1] * (a[0] > 0) + 1

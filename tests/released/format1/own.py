def search(task):
    """Random points."""
    while task.next_iteration():
        task.evaluate(task.random_points(task.population))


def broken(task):
    raise RuntimeError("on purpose")


def ramp(x):
    return abs(x[0]) + abs(x[1])

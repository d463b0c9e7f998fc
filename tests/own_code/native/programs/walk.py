"""The walk of walk.c, walk.cpp and Walk.java over the line protocol, with the textbook's generators."""

import math
import sys


def uniform():
    global state
    z = state = (state + 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return ((z ^ z >> 31) >> 11) / 2**53


def normal():
    while True:
        u = 1 - uniform()
        x = 1.7155277699214135 * (uniform() - 0.5) / u  # √(8/e)
        if x * x <= -4 * math.log(u):
            return x


def ask(*words):
    print(*words, flush=True)
    kind, *numbers = input().split()
    return None if kind == "stop" else list(map(float, numbers))


def evaluate(x):
    value, *moved = ask("eval", *x) or sys.exit()
    x[:] = moved or x
    return value


if __name__ == "__main__":
    told = {line.split()[0]: line.split()[1:] for line in iter(input, "start")}
    lower, upper = (list(map(float, told[name])) for name in ("lower", "upper"))
    state = int(told["seed"][0])
    count = int(told["population"][0])
    points = [[a + uniform() * (b - a) for a, b in zip(lower, upper, strict=True)] for _ in range(count)]
    values = [evaluate(x) for x in points]
    while going := ask("next"):
        iteration, progress = going
        for i in range(count):
            start, size = points[int(uniform() * count)], (1.1 - progress) / iteration
            trial = [x + size * (b - a) * normal() for x, a, b in zip(start, lower, upper, strict=True)]
            if (value := evaluate(trial)) < values[i]:
                points[i], values[i] = trial, value
    print("result", values[0], *points[0])

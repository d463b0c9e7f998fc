"""The functions of the module `random`. Each takes from the stream just what Python's does."""

import math
import operator
from typing import Any

from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library.arrays.basics import is_sequence
from lab.own_code.python.library.chance.streams import Random, half, uniform
from lab.own_code.python.library.maths.elementary import log, sin_and_cos, sqrt
from lab.own_code.python.primitives.memory import load, load_half, store, store_half
from lab.own_code.python.primitives.values import (
    bit_length,
    bits,
    fields,
    from_bits,
    refuse,
    truncated,
)
from lab.own_code.python.registry import method, separate

_RATIO_OF_UNIFORMS = 1.7155277699214135  # 4 / √(2e)

method(Random, "random")(uniform)


@method(Random, "getrandbits")
def _random_bits(rng: Any, k: int) -> Any:
    if not 0 < k < 64:
        raise NeedsPython("no random bits are asked for, or more than 63")
    return half(rng) >> (32 - k) if k <= 32 else half(rng) | (half(rng) >> (64 - k)) << 32


def _below(rng: Any, count: int) -> Any:
    while True:
        if (drawn := _random_bits(rng, bit_length(count))) < count:
            return drawn


@method(Random, "randrange")
def _randrange(rng: Any, start: Any, stop: Any = None, step: Any = 1) -> Any:
    numbers = range(start) if stop is None else range(start, stop, step)
    if not numbers:
        raise ValueError("empty range for randrange()")
    return fields(numbers)[0] + fields(numbers)[1] * _below(rng, len(numbers))


@method(Random, "randint")
def _randint(rng: Any, a: Any, b: Any) -> Any:
    return _randrange(rng, a, operator.add(b, 1))


@method(Random, "uniform")
def _uniform(rng: Any, a: Any, b: Any) -> Any:
    return a + operator.sub(b, a) * uniform(rng)


@method(Random, "choice")
def _choice(rng: Any, seq: Any) -> Any:
    if len(seq) == 0:
        raise IndexError("Cannot choose from an empty sequence")
    return seq[_below(rng, len(seq))]


@method(Random, "shuffle")
def _shuffle(rng: Any, x: Any) -> None:
    for i in range(len(x) - 1, 0, -1):
        j = _below(rng, i + 1)
        x[i], x[j] = x[j], x[i]


@method(Random, "sample")
def _sample(rng: Any, population: Any, k: Any) -> Any:
    """Python strikes items from a copy of a short sequence, and draws again for a long one."""
    if not is_sequence(population):
        refuse("random.sample takes a list or a range, and this is {}", population)
    count, table_size = len(population), 4
    if not 0 <= k <= count:
        raise ValueError("Sample larger than population or is negative")
    while table_size < 3 * k:
        table_size *= 4
    places: list[int] = []
    if count <= (21 + table_size if k > 5 else 21):
        left = list(range(count))
        for i in range(k):
            at = _below(rng, count - i)
            places.append(left[at])
            left[at] = left[count - 1 - i]
    while len(places) < k:
        if (place := _below(rng, count)) not in places:
            places.append(place)
    return [population[place] for place in places]


@method(Random, "choices")
def _choices(rng: Any, population: Any, weights: Any = None, *, k: Any = 1) -> Any:
    if weights is None:
        return [population[truncated(uniform(rng) * len(population))] for _ in range(k)]
    ladder, total = [], 0.0
    for weight in weights:
        total += float(weight)
        ladder.append(total)
    if len(ladder) != len(population) or not 0.0 < total < math.inf:
        raise NeedsPython("the weights of random.choices do not fit")
    return [population[_rung(ladder, uniform(rng) * total)] for _ in range(k)]


def _rung(ladder: Any, height: float) -> int:
    low, high = 0, len(ladder) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if height < ladder[middle] else (middle + 1, high)
    return low


@separate
def _box_muller(rng: Any) -> Any:
    spare = fields(rng)[2]
    if load_half(spare):
        store_half(spare, 0)
        return from_bits(load(spare, 1, "stream"))
    sine, cosine = sin_and_cos(uniform(rng) * math.tau)
    radius = sqrt(-2.0 * log(1.0 - uniform(rng)))
    store_half(spare, 1)
    store(spare, 1, bits(sine * radius), "stream")
    return cosine * radius


@method(Random, "gauss")
def _gauss(rng: Any, mu: Any = 0.0, sigma: Any = 1.0) -> Any:
    return mu + _box_muller(rng) * sigma


@method(Random, "normalvariate")
def _normalvariate(rng: Any, mu: Any = 0.0, sigma: Any = 1.0) -> Any:
    """Kinderman and Monahan (1977)."""
    while True:
        top, bottom = uniform(rng) - 0.5, 1.0 - uniform(rng)
        z = _RATIO_OF_UNIFORMS * top / bottom
        if z * z / 4.0 <= -log(bottom):
            return mu + z * sigma


method(Random, "lognormvariate")(lambda rng, mu, sigma: math.exp(_normalvariate(rng, mu, sigma)))
method(Random, "expovariate")(lambda rng, lambd=1.0: operator.truediv(-log(1.0 - uniform(rng)), lambd))

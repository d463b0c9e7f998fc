"""The methods of NumPy's Generator and RandomState. Each takes from the stream just what NumPy's does."""

import math
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library.arrays.basics import (
    as_array,
    as_shape,
    broadcast,
    copied,
    element_from,
    fill,
    fitted,
    is_array,
    new_array,
    operand,
    product,
    shape_of,
)
from lab.own_code.python.library.arrays.reductions import cumulative_sum, place_among
from lab.own_code.python.library.chance.streams import (
    Generator,
    RandomState,
    masked,
    shifted,
    uniform,
    up_to,
    word,
)
from lab.own_code.python.library.maths.elementary import exp, log, log1p, sqrt
from lab.own_code.python.primitives.memory import load, load_half, peek, poke, store, store_half, table
from lab.own_code.python.primitives.values import (
    bits,
    every,
    fields,
    flagged,
    from_bits,
    is_number,
    refuse,
    to_float,
    whole,
)
from lab.own_code.python.registry import method, separate

_NORMAL_TAIL, _PER_NORMAL_TAIL = 3.6541528853610088, 0.27366123732975828
_EXPONENTIAL_TAIL = 7.6971174701310497
_WIDTH, _CORE, _HEIGHT = 0, 256, 512


def _both(*names: str) -> Callable[[Any], Any]:
    return lambda function: method(Generator, *names)(method(RandomState, *names)(function))


@cache
def _ziggurats() -> tuple[float, ...]:
    """NumPy's layers of the normal and then the exponential distribution, as Numba ships them."""
    shipped = import_module("numba.np.random._constants")
    names = ("wi_double", "ki_double", "fi_double", "we_double", "ke_double", "fe_double")
    return tuple(float(each) for name in names for each in getattr(shipped, name))


def _is_under(rng: Any, layer: int, density: float) -> Any:
    height = table(_ziggurats, layer + _HEIGHT)
    return (table(_ziggurats, layer + _HEIGHT - 1) - height) * uniform(rng) + height < density


def _ziggurat_normal(rng: Any) -> Any:
    """Marsaglia and Tsang (2000)."""
    while True:
        drawn = word(rng)
        layer, size = drawn & 0xFF, shifted(drawn, 9) & ((1 << 52) - 1)
        x = from_bits(bits(size * table(_ziggurats, layer + _WIDTH)) | shifted(drawn, 8) << 63)
        if size < table(_ziggurats, layer + _CORE):
            return x
        if (x := _normal_edge(rng, layer, size, x)) == x:
            return x


@separate
def _normal_edge(rng: Any, layer: int, size: int, x: float) -> float:
    if layer:
        return x if _is_under(rng, layer, exp(-0.5 * x * x)) else math.nan
    while True:
        beyond, height = -_PER_NORMAL_TAIL * log1p(-uniform(rng)), -log1p(-uniform(rng))
        if height + height > beyond * beyond:
            return -(_NORMAL_TAIL + beyond) if size & 256 else _NORMAL_TAIL + beyond


@separate
def _polar_normal(rng: Any) -> Any:
    spare = fields(rng)[2]
    if load_half(spare):
        store_half(spare, 0)
        return from_bits(load(spare, 1, "stream"))
    while True:
        first, second = 2.0 * uniform(rng) - 1.0, 2.0 * uniform(rng) - 1.0
        square = first * first + second * second
        if 0.0 < square < 1.0:
            factor = sqrt(-2.0 * log(square) / square)
            store_half(spare, 1)
            store(spare, 1, bits(factor * first), "stream")
            return factor * second


def _normal(rng: Any) -> Any:
    return _ziggurat_normal(rng) if isinstance(rng, Generator) else _polar_normal(rng)


@separate
def _exponential(rng: Any) -> Any:
    while isinstance(rng, Generator):
        drawn = word(rng)
        layer, size = 768 + (shifted(drawn, 3) & 0xFF), shifted(drawn, 11)
        x = size * table(_ziggurats, layer + _WIDTH)
        if size < table(_ziggurats, layer + _CORE):
            return x
        if layer == 768:
            return _EXPONENTIAL_TAIL - log1p(-uniform(rng))
        if _is_under(rng, layer, exp(-x)):
            return x
    return -log(1.0 - uniform(rng))


def _draw(function: Any, element: Any, size: Any, *given: Any) -> Any:
    """One number, or an array of them. The parameters may be arrays too."""
    parameters = tuple(x if is_number(x) else as_array(x, element) for x in given)
    if size is None and every(is_number(x) for x in parameters):
        return flagged(function(*parameters), False)
    return _draw_many(function, element, size, *parameters)


@separate
def _draw_many(function: Any, element: Any, size: Any, *parameters: Any) -> Any:
    out = new_array(
        broadcast(tuple(shape_of(x) for x in parameters)) if size is None else as_shape(size), element
    )
    fill(out, function, *(fitted(out, x) for x in parameters))
    return out


@_both("random")
@method(RandomState, "random_sample")
def _random(rng: Any, size: Any = None) -> Any:
    return _draw(lambda: uniform(rng), float, size)


@_both("standard_normal")
def _standard_normal(rng: Any, size: Any = None) -> Any:
    return _draw(lambda: _normal(rng), float, size)


method(RandomState, "rand")(lambda rng, *shape: _random(rng, shape if shape else None))
method(RandomState, "randn")(lambda rng, *shape: _standard_normal(rng, shape if shape else None))
_both("standard_cauchy")(lambda rng, size=None: _draw(lambda: _normal(rng) / _normal(rng), float, size))
_both("standard_exponential")(lambda rng, size=None: _draw(lambda: _exponential(rng), float, size))


def _between(rng: Any, low: float, high: float) -> Any:
    if not (0.0 if isinstance(rng, Generator) else -1.7e308) <= high - low < math.inf:
        raise NeedsPython("the limits of a uniform draw are reversed, or infinite")
    return low + (high - low) * uniform(rng)


@_both("uniform")
def _uniform(rng: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    return _draw(lambda a, b: _between(rng, to_float(a), to_float(b)), float, size, low, high)


def _spread(scale: Any) -> Any:
    if bits(scale) < 0 and scale == scale:
        raise ValueError("scale < 0")
    return scale


@_both("normal")
def _normal_draw(rng: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
    return _draw(lambda a, b: a + _spread(b) * _normal(rng), float, size, loc, scale)


@_both("lognormal")
def _lognormal(rng: Any, mean: Any = 0.0, sigma: Any = 1.0, size: Any = None) -> Any:
    return _draw(lambda a, b: exp(a + _spread(b) * _normal(rng)), float, size, mean, sigma)


@_both("exponential")
def _exponential_draw(rng: Any, scale: Any = 1.0, size: Any = None) -> Any:
    return _draw(lambda b: _spread(b) * _exponential(rng), float, size, scale)


def _integer(rng: Any, low: int, most: int) -> Any:
    if most < low:
        raise ValueError("low >= high")
    return low + up_to(rng, most - low)


@method(Generator, "integers")
@method(RandomState, "randint")
def _integers(
    rng: Any, low: Any, high: Any = None, size: Any = None, dtype: Any = None, endpoint: Any = False
) -> Any:
    if element_from(dtype, int) is not int:
        refuse("heurlab draws whole numbers as int only. Leave the dtype out")
    if high is None:
        return _integers(rng, 0, low, size, dtype, endpoint)
    drawn = _draw(lambda a, b: _integer(rng, int(a), int(b) - (0 if endpoint else 1)), int, size, low, high)
    return (
        flagged(drawn, dtype is not int and (dtype is not None or isinstance(rng, Generator)))
        if is_number(drawn)
        else drawn
    )


@separate
def _successes(rng: Any, trials: int, chance: float) -> Any:
    """By inversion, which NumPy uses where few successes or few failures are expected."""
    p = chance if chance <= 0.5 else 1.0 - chance
    if not (p >= 0.0 and trials * p <= 30.0 and trials >= 0):
        raise NeedsPython("a binomial draw has many trials, or its arguments are wrong")
    if isinstance(rng, Generator) and (trials == 0 or chance == 0.0):
        return 0
    none, most = (
        exp(trials * log(1.0 - p)),
        min(trials, int(trials * p + 10.0 * sqrt(trials * p * (1.0 - p) + 1.0))),
    )
    count, density, left = 0, none, uniform(rng)
    while left > density:
        count += 1
        if count > most:
            count, density, left = 0, none, uniform(rng)
        else:
            left -= density
            density = ((trials - count + 1) * p * density) / (count * (1.0 - p))
    return count if chance <= 0.5 else trials - count


@_both("binomial")
def _binomial(rng: Any, n: Any, p: Any, size: Any = None) -> Any:
    trials = whole(n)
    if size is None and is_number(p):
        return _successes(rng, trials, to_float(p))
    return _draw_many(lambda x: _successes(rng, trials, to_float(x)), int, size, operand(p))


@_both("shuffle")
def _shuffle(rng: Any, x: Any) -> None:
    for i in range(len(x) - 1, 0, -1):
        j = masked(rng, i)
        kept = copied(x[j]) if is_array(x) and x.ndim > 1 else x[j]
        x[j] = x[i]
        x[i] = kept


@_both("permutation")
def _permutation(rng: Any, x: Any) -> Any:
    out = copied(range(x) if is_number(x) else x)
    _shuffle(rng, out)
    return out


def _distinct(rng: Any, count: int, wanted: int, shuffle: Any) -> Any:
    """A Generator's sample without replacement: Floyd's algorithm, or for a large one a shuffle's tail."""
    is_large = count > 10000 and wanted > count // (50 if shuffle else 20)
    places = copied(range(count)) if is_large else new_array((wanted,), int)
    if not is_large:
        for i in range(wanted):
            drawn = up_to(rng, count - wanted + i)
            for earlier in range(i):
                if peek(places, earlier) == drawn:
                    drawn = count - wanted + i
                    break
            poke(places, i, drawn)
    if is_large or shuffle:
        for i in range(len(places) - 1, max(len(places) - wanted, 1) - 1, -1):
            j = up_to(rng, i)
            places[i], places[j] = places[j], places[i]
    return places[len(places) - wanted :]


def _weighted(rng: Any, chances: Any, wanted: int, replace: Any) -> Any:
    if not ((chances >= 0.0).all() and abs(chances.sum() - 1.0) < 1.4e-8) or (
        not replace and np.count_nonzero(chances) < wanted
    ):
        raise NeedsPython("the probabilities of a choice are negative, or do not add up to 1")
    places, found = new_array((wanted,), int), 0
    while found < wanted:
        ladder = cumulative_sum(chances)
        ladder /= ladder[-1]
        for _ in range(wanted - found):
            place = place_among(ladder, uniform(rng), True)
            if replace or chances[place] > 0.0:
                poke(places, found, place)
                found += 1
                if not replace:
                    chances[place] = 0.0
    return places


@_both("choice")
def _choice(
    rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None, *, shuffle: Any = True
) -> Any:
    source = a if is_number(a) or isinstance(a, range) else as_array(a)
    count = whole(source) if is_number(source) else len(source)
    wanted = 1 if size is None else product(as_shape(size))
    is_legacy_table = isinstance(rng, RandomState) and is_array(source) and source.ndim > 1
    if count <= 0 or wanted < 0 or is_legacy_table or (p is not None and len(p) != count):
        raise NeedsPython("there is nothing to choose from, or the arguments of a choice do not fit")
    if not replace and wanted > count:
        raise ValueError("Cannot take a larger sample than population when replace is False")
    if p is None and replace:
        places = _integers(rng, count, None, size)
    else:
        if p is not None:
            drawn = _weighted(rng, copied(p, float), wanted, replace)
        elif isinstance(rng, Generator):
            drawn = _distinct(rng, count, wanted, shuffle)
        else:
            drawn = _permutation(rng, count)[:wanted]
        places = drawn[0] if size is None else drawn if is_number(size) else drawn.reshape(size)
    if is_number(source):
        return flagged(places, False) if size is None else places
    if isinstance(source, range):
        return fields(source)[0] + fields(source)[1] * operand(places)
    return source[places]

"""Random numbers in bulk: eight xoshiro256++ generators (Blackman and Vigna 2021), one a SIMD lane."""

import math
from collections.abc import Callable
from typing import Any

from numba.core import types

from lab.core import streams
from problems.engine import elementary
from problems.engine.binding import binds
from problems.engine.kinds import unpack
from problems.engine.lanes import WIDTH, WORD, Lanes, Variable, loop

_ONE_BITS = 0x3FF << 52


def _rotate(x: Lanes, bits: int) -> Lanes:
    return (x << bits) | (x >> (64 - bits))


def _next_words(state: list[Variable]) -> Lanes:
    a, b, c, d = (each.get() for each in state)
    words = _rotate(a + d, 23) + a
    c, d = c ^ a, d ^ b
    for variable, lanes in zip(state, (a ^ d, b ^ c, c ^ (b << 17), _rotate(d, 45)), strict=True):
        variable.set(lanes)
    return words


def _one_to_two(words: Lanes) -> Lanes:
    """Uniform in [1, 2), from the top 52 bits."""
    return ((words >> 12) | _ONE_BITS).from_bits()


def _raw(words: Lanes) -> list[Lanes]:
    return [words]


def _uniform(words: Lanes) -> list[Lanes]:
    return [_one_to_two(words) - 1.0]


def _normal(first: Lanes, second: Lanes) -> list[Lanes]:
    """Box and Muller (1958) on half the circle, which needs no range reduction. A spare bit mirrors it."""
    radius = (elementary.positive_log(-_one_to_two(first) + 2.0) * -2.0).call("sqrt")
    angle = (_one_to_two(second) - 1.5) * math.pi
    signed_radius = (radius.bits() ^ (second << 63)).from_bits()
    return [signed_radius * elementary.small_cos(angle), radius * elementary.small_sin(angle)]


def _filler(function: Callable[..., None], shape: Callable[..., list[Lanes]], blocks: int) -> None:
    @binds(function, lambda *_: types.none)
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (saved, _), (pool, length) = unpack(builder, arguments[0]), unpack(builder, arguments[1])
        state = [Variable(Lanes.load(builder, saved, WORD(i * WIDTH), WORD, WIDTH)) for i in range(4)]
        with loop(builder, length, step=blocks * WIDTH) as at:
            for i, numbers in enumerate(shape(*(_next_words(state) for _ in range(blocks)))):
                numbers.store(pool, builder.add(at, WORD(i * WIDTH)))
        for i, variable in enumerate(state):
            variable.get().store(saved, WORD(i * WIDTH))
        return context.get_dummy_value()


_filler(streams.fill_raw, _raw, blocks=1)
_filler(streams.fill_uniform, _uniform, blocks=1)
_filler(streams.fill_normal, _normal, blocks=2)

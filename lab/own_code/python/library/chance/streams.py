"""The generators' raw words: PCG64 for NumPy's Generator, and the Mersenne Twister for the two older ones.

A Generator is an array of its state. A Twister is the addresses of its words, of its position among them and
of the spare normal number. The global ones are Python's own memory, so plain code draws from the same stream.
"""

import ctypes
import random
import struct
from functools import cache
from typing import Any

import numpy as np

from lab.own_code.python.compiler.outside import GLOBAL_STREAMS
from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library.arrays.basics import new_array
from lab.own_code.python.primitives.memory import address_of, load, load_half, store, store_half
from lab.own_code.python.primitives.values import (
    ask,
    at_start,
    bit_length,
    fields,
    high_product,
    instruction,
    is_number,
    pack,
    refuse,
    simd,
)
from lab.own_code.python.registry import method, separate, stands_for
from lab.own_code.python.session import Session

Generator, RandomState, Random = np.random.Generator, np.random.RandomState, random.Random

HALF = 0xFFFFFFFF
_PER_2_53 = 1 / (1 << 53)
_LOW, _HIGH, _STEP_LOW, _STEP_HIGH, _HAS_SPARE, _SPARE = range(6)
_FACTOR_HIGH, _FACTOR_LOW = 2549297995355413924, 4865540595714422341
_TWISTER_WORDS, _TWISTER_SHIFT = 624, 397
_pythons_spare = (ctypes.c_double * 2)()  # for `random.gauss`: whether there is one, and the number


def shifted(word: int, count: int) -> Any:
    return instruction("lshr", word, count)


def below(a: int, b: int) -> Any:
    return instruction("icmp ult", a, b)


def word(rng: Any) -> Any:
    """64 random bits."""
    if not isinstance(rng, Generator):
        return half(rng) << 32 | half(rng)
    state = fields(rng)[0]
    old, step = load(state, _LOW, "stream"), load(state, _STEP_LOW, "stream")
    low = old * _FACTOR_LOW + step
    high = high_product(old, _FACTOR_LOW) + old * _FACTOR_HIGH + load(state, _HIGH, "stream") * _FACTOR_LOW
    high += load(state, _STEP_HIGH, "stream") + below(low, step)
    store(state, _LOW, low, "stream")
    store(state, _HIGH, high, "stream")
    mixed, turn = high ^ low, shifted(high, 58)
    return shifted(mixed, turn) | mixed << ((0 - turn) & 63)


def half(rng: Any) -> Any:
    """32 random bits."""
    if isinstance(rng, Generator):
        state = fields(rng)[0]
        has_spare = load(state, _HAS_SPARE, "stream")
        store(state, _HAS_SPARE, has_spare ^ 1, "stream")
        if has_spare:
            return load(state, _SPARE, "stream")
        both = word(rng)
        store(state, _SPARE, shifted(both, 32), "stream")
        return both & HALF
    words, position = fields(rng)[:2]
    at = load_half(position)
    if at >= _TWISTER_WORDS:
        _twist(words)
        at = 0
    store_half(position, at + 1)
    y = load_half(words + 4 * at)
    y ^= y >> 11
    y ^= (y << 7) & 0x9D2C5680
    y ^= (y << 15) & 0xEFC60000
    return y ^ (y >> 18)


def _twist_between(words: int, start: int, stop: int, following: int, far: int) -> None:
    for i in simd(stop - start):
        at = words + 4 * (start + i)
        y = (load_half(at) & 0x80000000) | (load_half(at + 4 * following) & 0x7FFFFFFF)
        store_half(at, load_half(at + 4 * far) ^ (y >> 1) ^ ((0 - (y & 1)) & 0x9908B0DF))


@separate
def _twist(words: int) -> None:
    turn, last = _TWISTER_WORDS - _TWISTER_SHIFT, _TWISTER_WORDS - 1
    _twist_between(words, 0, turn, 1, _TWISTER_SHIFT)
    _twist_between(words, turn, last, 1, -turn)
    _twist_between(words, last, last + 1, -last, -turn)


def uniform(rng: Any) -> Any:
    if isinstance(rng, Generator):
        return shifted(word(rng), 11) * _PER_2_53
    return ((half(rng) >> 5) << 26 | half(rng) >> 6) * _PER_2_53


def masked(rng: Any, most: int) -> Any:
    """From 0 to `most`, by drawing as many bits as that has until they are no more."""
    while most:
        drawn = (half(rng) if below(most, HALF + 1) else word(rng)) & shifted(-1, 64 - bit_length(most))
        if not below(most, drawn):
            return drawn
    return 0


def up_to(rng: Any, most: int) -> Any:
    """From 0 to `most`. A Generator uses Lemire's multiplication (2019)."""
    if not isinstance(rng, Generator) or most == 0:
        return masked(rng, most)
    if not below(most, HALF):
        return _up_to_many(rng, most)
    while True:
        scaled = half(rng) * (most + 1)
        if scaled & HALF > most or scaled & HALF >= (HALF - most) % (most + 1):
            return shifted(scaled, 32)


@separate
def _up_to_many(rng: Any, most: int) -> Any:
    if most in (HALF, -1):
        return half(rng) if most == HALF else word(rng)
    while True:
        drawn = word(rng)
        if not below(drawn * (most + 1), instruction("urem", -1 - most, most + 1)):
            return high_product(drawn, most + 1)


# Seeding. Python does it, and writes the state to where compiled code keeps it.


def generator_state(rng: np.random.Generator) -> bytes:
    state = rng.bit_generator.state
    wide = (state["state"][name].to_bytes(16, "little") for name in ("state", "inc"))
    return b"".join(wide) + struct.pack("<qq", state["has_uint32"], state["uinteger"])


def _write(address: int, content: bytes) -> None:
    ctypes.memmove(address, content, len(content))


def _seed_generator(address: int, seed: Any) -> None:
    _write(address, generator_state(np.random.default_rng(seed)))


def _seed_twister(form: Any, words: int, position: int, spare: int, seed: Any) -> None:
    if form is Random:
        *state, at = Random(seed).getstate()[1]
    else:
        legacy: Any = RandomState(seed).get_state()
        state, at = legacy[1:3]
    _write(words, np.array(state, dtype=np.uint32).tobytes())
    _write(position, struct.pack("i", at))
    _write(spare, bytes(4))


def _check_seed(seed: Any) -> None:
    if not (seed is None or is_number(seed) or isinstance(seed, (list, tuple))):
        refuse("heurlab cannot seed a generator with {}. Use task.rng", seed)


@stands_for(np.random.default_rng)
def _default_rng(seed: Any = None) -> Any:
    if isinstance(seed, Generator):
        return seed
    _check_seed(seed)
    state = new_array((_SPARE + 1,), int)
    ask(_seed_generator, address_of(state), seed)
    return pack(Generator, address_of(state), state)


@method(RandomState, "seed")
@method(Random, "seed")
def _seed(rng: Any, seed: Any = None) -> None:
    _check_seed(seed)
    ask(_seed_twister, Random if isinstance(rng, Random) else RandomState, *fields(rng)[:3], seed)


def _new_twister(form: Any, seed: Any) -> Any:
    state = new_array((_TWISTER_WORDS // 2 + 3,), int)
    start = address_of(state)
    rng = pack(form, start + 24, start + 16, start, state)
    _seed(rng, seed)
    return rng


stands_for(RandomState)(lambda seed=None: _new_twister(RandomState, seed))
stands_for(Random)(lambda x=None: _new_twister(Random, x))

# The global streams


def _offset(probe: object, content: bytes) -> int:
    """Where objects of this class keep something, found by looking for a value that one was given."""
    return ctypes.string_at(id(probe), type(probe).__basicsize__).index(content)


@cache
def _pythons_offset() -> int:
    """Of the words, which follow the position."""
    probe, words = Random(), [0x1234567 + i for i in range(_TWISTER_WORDS)]
    probe.setstate((3, (*words, 613), None))
    return _offset(probe, struct.pack("iI", 613, words[0])) + 4


@cache
def _numpys_spare_offset() -> int:
    probe: Any = RandomState(0)
    probe.set_state((*probe.get_state()[:3], 1, 0.123456789))
    return _offset(probe, struct.pack("d", 0.123456789)) - 8


def _pythons_words(session: Session) -> int:
    stream: Any = GLOBAL_STREAMS["random"]
    state, spare = stream.getstate(), stream.gauss_next
    _write(ctypes.addressof(_pythons_spare), struct.pack("qd", spare is not None, spare or 0.0))

    def hand_back() -> None:
        has_spare, number = struct.unpack("qd", bytes(_pythons_spare))
        stream.gauss_next = number if has_spare & HALF else None

    session.at_end.append(hand_back)
    session.to_undo.append(lambda: stream.setstate(state))
    return id(stream) + _pythons_offset()


def _numpys_words(session: Session) -> int:
    stream: Any = GLOBAL_STREAMS["numpy.random"]
    state = stream.get_state()
    session.to_undo.append(lambda: stream.set_state(state))
    if not isinstance(stream._bit_generator, np.random.MT19937):
        raise NeedsPython("numpy.random has been given another generator")
    return int(stream._bit_generator.ctypes.state_address)


def _pythons_spare_address(session: Session) -> int:
    return ctypes.addressof(_pythons_spare)


def _numpys_spare_address(session: Session) -> int:
    return id(GLOBAL_STREAMS["numpy.random"]) + _numpys_spare_offset()


@stands_for("random")
def _pythons() -> Any:
    words = at_start(_pythons_words)
    return pack(Random, words, words - 4, at_start(_pythons_spare_address))


@stands_for("numpy.random")
def _numpys() -> Any:
    words = at_start(_numpys_words)
    return pack(RandomState, words, words + 4 * _TWISTER_WORDS, at_start(_numpys_spare_address))


stands_for(np.random.seed)(lambda seed=None: _seed(_numpys(), seed))

"""Correct implementations that cannot be followed, each with words that the report must say."""

import ctypes
import datetime
import hashlib
import itertools
import math
import os
import random
import secrets
import time
from os import urandom

import numpy as np

from tests.checks.oracle.zoo import kit

OPAQUE = []
SYSTEM = random.SystemRandom()
LIBC = ctypes.CDLL(None)
POOL = iter(np.random.default_rng(1).random(10**5).tolist())
COUNTER = itertools.count()
BITS = np.random.PCG64(3)
BUFFER = []


def escapes(words):
    def mark(draw):
        def sampler(x):
            return kit.pivotal(x, lambda p: draw() < p)

        sampler.__name__ = draw.__name__
        OPAQUE.append((sampler, words))
        return sampler

    return mark


def _scrambled(value):
    return int.from_bytes(hashlib.sha256(repr(value).encode()).digest()[:6]) / 2**48


@escapes("float")
def to_float():
    return float(random.random())


@escapes("float")
def exponential():
    return math.exp(-random.expovariate(1))


@escapes("float")
def stored_in_an_array():
    array = np.zeros(1)
    array[0] = np.random.rand()
    return array[0]


@escapes("float")
def swallows_the_escape():
    u = random.random()
    try:
        return float(u)
    except BaseException:
        return random.random()


@escapes("same choices")
def asks_for_the_type():
    u = random.random()
    return u if isinstance(u, float) else 0.0


@escapes("other steps")
def a_type_test_that_rarely_matters():
    u = random.random()
    return 1.0 if type(u) is float and u < 1e-30 else u


@escapes("other steps")
def falls_back_on_an_error():
    draws = np.random.rand(1)
    try:
        return draws[np.isfinite(draws)][0]
    except TypeError:
        return draws[0]


@escapes("state")
def counts_on_a_library_module():
    random.calls = getattr(random, "calls", 0) + 1
    return random.random()


@escapes("text")
def through_text():
    return float(str(random.random()))


@escapes("another")
def sum_of_two():
    return (random.random() + random.random()) % 1


@escapes("beta")
def another_distribution():
    return np.random.beta(1, 1)


@escapes("urandom")
def from_the_system():
    return int.from_bytes(urandom(6)) / 2**48


@escapes("urandom")
def from_secrets():
    return secrets.randbelow(2**48) / 2**48


@escapes("urandom")
def from_system_random():
    return SYSTEM.random()


@escapes("urandom")
def entropy_that_rarely_matters():
    return 0.0 if os.urandom(6) == bytes(6) else random.random()


@escapes("/dev/urandom")
def from_the_device():
    with open("/dev/urandom", "rb") as device:
        return int.from_bytes(device.read(6)) / 2**48


@escapes("time")
def from_the_clock():
    return _scrambled(time.perf_counter_ns())


@escapes("datetime")
def from_the_date():
    return 0.0 if datetime.datetime.now().year < 1980 else random.random()


@escapes("compiled code")
def from_the_c_library():
    return LIBC.rand() / 2**31


@escapes("")
def from_a_pool():
    return next(POOL)


@escapes("")
def from_a_counter():
    return _scrambled(next(COUNTER))


@escapes("state")
def a_counter_that_rarely_matters():
    return 0.0 if next(COUNTER) == 10**9 else random.random()


@escapes("state")
def raw_bits_that_rarely_matter():
    return 0.0 if BITS.random_raw() == 0 else random.random()


@escapes("entropy")
def fresh_bits_that_rarely_matter():
    return 0.0 if np.random.PCG64().random_raw() == 0 else random.random()


@escapes("")
def buffered():
    if not BUFFER:
        BUFFER.extend(np.random.rand(10))
    return BUFFER.pop()


@escapes("seeds")
def reseeded_from_a_counter():
    return random.Random(next(COUNTER)).random()

"""Correct implementations that are hard to follow, each with its evidence and words to expect."""

import ctypes
import datetime
import hashlib
import itertools
import logging
import math
import os
import random
import secrets
import time
import uuid
from os import urandom

import highspy
import numpy as np

from tests.checks.oracle.zoo import kit

OPAQUE = []
FOLLOWED = "within-tolerance"
SYSTEM = random.SystemRandom()
LIBC = ctypes.CDLL(None)
POOL = iter(np.random.default_rng(1).random(10**5).tolist())
COUNTER = itertools.count()
BITS = np.random.PCG64(3)
BUFFER = []
MODERN = np.random.default_rng(5)


def gets(evidence, words):
    def mark(draw):
        def sampler(x):
            return kit.pivotal(x, lambda p: draw() < p)

        sampler.__name__ = draw.__name__
        OPAQUE.append((sampler, evidence, words))
        return sampler

    return mark


def _scrambled(value):
    return int.from_bytes(hashlib.sha256(repr(value).encode()).digest()[:6]) / 2**48


@gets("probed", "float")
def to_float():
    return float(random.random())


@gets("probed", "float")
def exponential():
    return math.exp(-random.expovariate(1))


@gets("probed", "float")
def stored_in_an_array():
    array = np.zeros(1)
    array[0] = np.random.rand()
    return array[0]


@gets("probed", "float")
def swallows_the_escape():
    u = random.random()
    try:
        return float(u)
    except BaseException:
        return random.random()


@gets("probed", "same choices")
def asks_for_the_type():
    u = random.random()
    return u if isinstance(u, float) else 0.0


@gets("probed", "other steps")
def a_type_test_that_rarely_matters():
    u = random.random()
    return 1.0 if type(u) is float and u < 1e-30 else u


@gets("probed", "other steps")
def falls_back_on_an_error():
    draws = np.random.rand(1)
    try:
        return draws[np.isfinite(draws)][0]
    except TypeError:
        return draws[0]


@gets(FOLLOWED, "state")
def counts_on_a_library_module():
    random.calls = getattr(random, "calls", 0) + 1
    return random.random()


@gets("probed", "text")
def through_text():
    return float(str(random.random()))


@gets("sampled", "another")
def sum_of_two():
    return (random.random() + random.random()) % 1


@gets("sampled", "beta")
def another_distribution():
    return np.random.beta(2, 1) ** 2


@gets("probed", "urandom")
def from_the_system():
    return int.from_bytes(urandom(6)) / 2**48


@gets("probed", "integer")
def from_secrets():
    return secrets.randbelow(2**48) / 2**48


@gets(FOLLOWED, "ideal")
def from_system_random():
    return SYSTEM.random()


@gets("probed", "urandom")
def entropy_that_rarely_matters():
    return 0.0 if os.urandom(6) == bytes(6) else random.random()


@gets("sampled", "/dev/urandom")
def from_the_device():
    with open("/dev/urandom", "rb") as device:
        return int.from_bytes(device.read(6)) / 2**48


@gets("sampled", "same choices")
def from_the_clock():
    return _scrambled(time.perf_counter_ns())


@gets(FOLLOWED, "clock")
def from_the_date():
    return 0.0 if datetime.datetime.now().year < 1980 else random.random()


@gets("probed", "C library")
def from_the_c_library():
    return LIBC.rand() / 2**31


@gets("sampled", "")
def from_a_pool():
    return next(POOL)


@gets("sampled", "")
def from_a_counter():
    return _scrambled(next(COUNTER))


@gets(FOLLOWED, "state")
def a_counter_that_rarely_matters():
    return 0.0 if next(COUNTER) == 10**9 else random.random()


@gets(FOLLOWED, "state")
def raw_bits_that_rarely_matter():
    return 0.0 if BITS.random_raw() == 0 else random.random()


@gets("sampled", "entropy")
def fresh_bits_that_rarely_matter():
    return 0.0 if np.random.PCG64().random_raw() == 0 else random.random()


@gets("sampled", "")
def buffered():
    if not BUFFER:
        BUFFER.extend(np.random.rand(10))
    return BUFFER.pop()


@gets("sampled", "seeds")
def reseeded_from_a_counter():
    return random.Random(next(COUNTER)).random()


@gets("probed", "exponential")
def numpy_exponential():
    return math.exp(-np.random.exponential())


@gets("probed", "`random`")
def into_a_buffer():
    return MODERN.random(out=np.zeros(1))[0]


@gets("probed", "integer")
def a_child_generator():
    return np.random.default_rng(int(MODERN.integers(2**63))).random()


@gets("probed", "urandom")
def seeded_by_the_system():
    return random.Random(os.urandom(16)).random()


@gets("probed", "urandom")
def logs_a_unique_id():
    logging.debug("run %s", uuid.uuid4())
    return random.random()


@gets(FOLLOWED, "ideal")
def spawns():
    return MODERN.spawn(1)[0].random()


@gets(FOLLOWED, "clock")
def is_timed():
    start = time.perf_counter()
    logging.debug("took %f s", time.perf_counter() - start)
    return random.random()


@gets(FOLLOWED, "files")
def reads_its_settings():
    with open(os.devnull) as settings:
        return random.random() + len(settings.read())


@gets(FOLLOWED, "compiled code in highspy")
def beside_compiled_code():
    return random.random() * (highspy.kHighsInf > 0 and bool(highspy.HighsLp()))


@gets("sampled", "last bits")
def last_bits():
    return random.getrandbits(64) % 1000 / 1000

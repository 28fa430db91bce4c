"""Subclasses of numpy's two generators that draw from the switch.

Each method first runs on a spare, real generator: that raises numpy's own errors, and gives the
result's shape and type. A method with no exact counterpart here runs on scripted bits when
the call is scripted, and otherwise reports an escape.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from odrs_checks.oracle.methods.follow.lazy import Integer, as_fraction
from odrs_checks.oracle.methods.follow.sources import Source, UniformSource
from odrs_checks.oracle.targets.python.scripted_bits import ScriptedBits
from odrs_checks.oracle.targets.python.switch import SWITCH

Method = Callable[..., Any]
_STATE_METHODS = ("get_state", "set_state", "__reduce__")
_EAGER = 64  # up to here an integer is decided at once, and has numpy's own type


class _UnfollowedError(Exception):
    """An argument that the exact counterpart does not cover."""


def _filled(like: Any, draw: Callable[..., Any], *parameters: Any) -> Any:
    """`draw(*parameters)`, broadcast to the shape of `like`."""
    if not isinstance(like, np.ndarray):
        value = draw(*parameters)
        return type(like)(value) if isinstance(like, np.integer | np.bool_) else value
    columns = [np.broadcast_to(p, like.shape).ravel().tolist() for p in parameters]
    values = [draw(*(column[k] for column in columns)) for k in range(like.size)]
    concrete = all(isinstance(value, int | float) for value in values)
    result = np.empty(like.size, like.dtype if concrete else object)
    result[:] = values
    return result.reshape(like.shape)


def _random(
    source: Source, like: Any, size: Any = None, dtype: Any = float, out: Any = None
) -> Any:
    if out is not None or np.dtype(dtype) != np.float64:
        raise _UnfollowedError
    return _filled(like, source.uniform)


def _rand(source: Source, like: Any, *_: int) -> Any:
    return _filled(like, source.uniform)


def _uniform(source: Source, like: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    return _filled(like, lambda a, b: a + (b - a) * source.uniform(), low, high)


def _integers(
    source: Source,
    like: Any,
    low: Any,
    high: Any = None,
    size: Any = None,
    dtype: Any = None,
    endpoint: bool = False,
) -> Any:
    def draw(a: Any, b: Any) -> int:
        return int(a) + source.below(int(b) - int(a) + endpoint)

    low, high = (0, low) if high is None else (low, high)
    if not isinstance(like, np.ndarray) and (n := int(high) - int(low) + endpoint) > _EAGER:
        value = int(low) + source.integer(n)
        return value.as_kind(type(like)) if isinstance(value, Integer) else type(like)(value)
    return _filled(like, draw, low, high)


def _order(source: Source, n: int, k: int) -> list[int]:
    """k of n indices, without replacement."""
    left = list(range(n))
    return [left.pop(source.below(len(left))) for _ in range(k)]


def _choice(
    source: Source,
    like: Any,
    a: Any,
    size: Any = None,
    replace: bool = True,
    p: Any = None,
    axis: int = 0,
    shuffle: bool = True,
) -> Any:
    if axis or not shuffle:
        raise _UnfollowedError
    items = np.asarray(a)
    n = len(items) if items.ndim else int(a)
    k = 1 if size is None else math.prod(np.atleast_1d(size).tolist())
    if p is None:
        chosen = [source.below(n) for _ in range(k)] if replace else _order(source, n, k)
    else:
        weights, chosen = SWITCH.weights(p), []
        for _ in range(k):
            chosen.append(source.pick(weights))
            if not replace:
                weights[chosen[-1]] = Fraction(0)
    if size is None:
        return items[chosen[0]] if items.ndim else type(like)(chosen[0])
    indices = np.array(chosen, dtype=np.int64).reshape(size)
    return items[indices] if items.ndim else indices


def _permutation(source: Source, like: Any, x: Any, axis: int = 0) -> Any:
    items = np.asarray(x) if np.ndim(x) else np.arange(int(x))
    n = items.shape[axis]
    return np.take(items, np.array(_order(source, n, n), dtype=np.int64), axis=axis)


def _shuffle(source: Source, like: None, x: Any, axis: int = 0) -> None:
    if isinstance(x, np.ndarray):
        x[...] = _permutation(source, None, x, axis)
    else:
        for i, item in enumerate([x[k] for k in _order(source, len(x), len(x))]):
            x[i] = item


def _binomial(source: Source, like: Any, n: Any, p: Any, size: Any = None) -> Any:
    def draw(trials: Any, chance: Any) -> int:
        m, q = int(trials), SWITCH.weights([chance])[0]
        if m > 100:
            raise _UnfollowedError
        return source.pick([math.comb(m, j) * q**j * (1 - q) ** (m - j) for j in range(m + 1)])

    return _filled(like, draw, n, p)


def _multinomial(source: Source, like: Any, n: Any, pvals: Any, size: Any = None) -> Any:
    if like.ndim != 1:
        raise _UnfollowedError
    weights = SWITCH.weights(pvals)[:-1]
    weights.append(max(1 - sum(weights, Fraction(0)), Fraction(0)))  # as numpy does
    counts = np.zeros_like(like)
    for _ in range(int(n)):
        counts[source.pick(weights)] += 1
    return counts


_EXACT: dict[str, Method] = {
    "random": _random,
    "random_sample": _random,
    "rand": _rand,
    "uniform": _uniform,
    "integers": _integers,
    "randint": _integers,
    "choice": _choice,
    "permutation": _permutation,
    "shuffle": _shuffle,
    "binomial": _binomial,
    "multinomial": _multinomial,
}


def state_of(generator: Any) -> str:
    state = generator._bit_generator.state
    return repr(
        {key: v if isinstance(v, int) else v.tobytes() for key, v in state["state"].items()}
    )


def _watch(generator: Any, seed: Any) -> Any:
    """A bit generator that the target built stays in its hands, and could be set or rewound."""
    if SWITCH.source is not None and isinstance(seed, np.random.BitGenerator):
        generator._expected = state_of(generator)
    return generator


def _step(generator: Any) -> None:
    """Move a watched bit generator on, as a real draw would, so that a rewind shows."""
    if expected := getattr(generator, "_expected", None):
        if state_of(generator) != expected:
            SWITCH.escape("it uses a generator's bit generator directly")
        generator._bit_generator.random_raw()
        generator._expected = state_of(generator)


def _method(name: str, spare: Any) -> Method:
    real, exact = getattr(type(spare), name), _EXACT.get(name)

    def method(self: Any, *arguments: Any, **options: Any) -> Any:
        source = SWITCH.drawing(self)
        if source is not None and exact is not None:
            _step(self)
            like = None if name == "shuffle" else real(spare, *arguments, **options)
            try:
                return exact(source, like, *arguments, **options)
            except _UnfollowedError:
                pass
        if isinstance(source, UniformSource) and name not in _STATE_METHODS:
            _step(self)
            return real(type(spare)(ScriptedBits(self._bit_generator)), *arguments, **options)
        SWITCH.escape(f"it calls numpy's `{name}`, which is not followed in this form")
        return real(self, *arguments, **options)

    return method


def _subclass(spare: Any, **members: Any) -> Any:
    base = type(spare)
    names = [n for n in dir(base) if not n.startswith("_") and callable(getattr(base, n))]
    methods = {name: _method(name, spare) for name in [*names, "__reduce__"] if name != "spawn"}
    return type(base.__name__, (base,), {"__module__": "numpy.random", **methods, **members})


def _origin(seed: Any) -> tuple[Any, tuple[int, ...]]:
    """The entropy and spawn key behind a seed, a seed sequence or an untouched bit generator."""
    if isinstance(seed, np.random.BitGenerator):
        sequence = seed.seed_seq
        if isinstance(sequence, np.random.SeedSequence) and repr(
            type(seed)(sequence).state
        ) == repr(seed.state):
            seed = sequence
    if isinstance(seed, np.random.SeedSequence):
        return seed.entropy, seed.spawn_key
    return seed, ()


def _settled(seed: Any) -> Any:
    """The seed to use, once the switch has heard of it."""
    if seed is None:
        return SWITCH.fresh_seed()
    entropy, key = _origin(seed)
    number = as_fraction(entropy)  # so that 5 and numpy's 5 are one seed
    identity = getattr(entropy, "state", entropy) if number is None else number
    SWITCH.seeded(entropy, hash(repr((identity, key))), derived=bool(key))
    return seed


def _bits(self: Any) -> Any:
    if isinstance(SWITCH.drawing(self), UniformSource):
        return ScriptedBits(self._bit_generator)
    SWITCH.escape("it reads a numpy bit generator, as compiled code does")
    return self._bit_generator


def _start_generator(self: Any, bit_generator: Any) -> None:
    if isinstance(bit_generator, ScriptedBits):
        bit_generator = bit_generator._real
    _REAL[0].__init__(self, _settled(bit_generator))
    _watch(self, bit_generator)


def _start_legacy(self: Any, seed: Any = None) -> None:
    seed = _settled(seed)
    if isinstance(seed, np.random.BitGenerator):
        _REAL[1].__init__(self, seed)
    else:  # the real constructor would first take entropy, only to overwrite it
        _REAL[1].__init__(self, np.random.MT19937(0))
        _REAL[1].seed(self, seed)
    _watch(self, seed)


def _seed_legacy(self: Any, seed: Any = None) -> None:
    seed = _settled(seed)
    SWITCH.reseeded(self)
    if SWITCH.source is None:  # else the real state is watched, and no draw will come from it
        _REAL[1].seed(self, seed)


_REAL: tuple[Any, Any] = (np.random.Generator, np.random.RandomState)
SPARES = (np.random.default_rng(0), np.random.RandomState(0))
Generator = _subclass(SPARES[0], __init__=_start_generator, bit_generator=property(_bits))
RandomState = _subclass(SPARES[1], __init__=_start_legacy, seed=_seed_legacy)


def is_real(value: object) -> bool:
    return type(value) in _REAL and not any(value is spare for spare in SPARES)


def _over(bit_generator: Any, legacy: bool) -> Any:
    ours = RandomState if legacy else Generator
    generator = ours.__new__(ours)
    _REAL[legacy].__init__(generator, bit_generator)
    return generator


def twin(real: Any) -> Any:
    """An intercepted generator that continues the stream of a real one."""
    return _over(real._bit_generator, type(real) is _REAL[1])


def default_rng(seed: Any = None) -> Any:
    if isinstance(seed, Generator):
        return seed
    if isinstance(seed, _REAL):
        return _over(seed._bit_generator, legacy=False)
    seed = _settled(seed)
    bits = seed if isinstance(seed, np.random.BitGenerator) else np.random.PCG64(seed)
    return _watch(_over(bits, legacy=False), seed)

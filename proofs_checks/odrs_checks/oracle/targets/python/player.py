"""Run a Python function on scripted uniforms, whichever generators it takes them from."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from itertools import islice

from odrs_checks.oracle.methods.follow.sources import Source, UniformSource
from odrs_checks.oracle.methods.scripts import Played, Player, Script, UnscriptedError
from odrs_checks.oracle.model import Escaped, Outcome, T
from odrs_checks.oracle.targets.python.origins import SAME_SEED
from odrs_checks.oracle.targets.python.streams import Stream, compiled_streams
from odrs_checks.oracle.targets.python.switch import SWITCH

_TRIALS = 4


class _Intercepted(Stream):
    """All that goes through the switch. It reads its uniforms as it needs them."""

    def __init__(self) -> None:
        super().__init__("the intercepted generators")
        self.length = self.capacity = 2**62

    def load(self, uniforms: Iterator[float]) -> None:
        self.source = UniformSource(uniforms)

    def position(self) -> int:
        if self.source.escape:
            raise UnscriptedError(self.source.escape)
        return self.source.used


class FunctionPlayer:
    """With several streams in use, the script is dealt out to them in turn."""

    def __init__(self, call: Callable[[Source], Outcome]) -> None:
        self._call = call
        self._switch = _Intercepted()
        self._in_use: list[Stream] = []

    @property
    def bits(self) -> int:
        return min((stream.bits for stream in self._in_use), default=53)

    def do(self, job: Callable[[Player], T]) -> T | Escaped:
        """Run `job`, and run it again if a generator that was thought idle has moved."""
        try:
            self._watching(lambda player: player([Script((), k) for k in range(_TRIALS)]))
            while True:
                result, complete = self._watching(job)
                if complete:
                    return result
        except UnscriptedError as error:
            return Escaped(str(error))

    def _watching(self, job: Callable[[Player], T]) -> tuple[T, bool]:
        idle = [s for s in (self._switch, *compiled_streams()) if s not in self._in_use]
        with ExitStack() as stack:
            for stream in (*idle, *self._in_use):
                stack.enter_context(stream.borrowed())
                stream.load(Script((), -1).uniforms())
            result = job(self)
            moved = [stream for stream in idle if stream.position() != 0]
        self._in_use += moved
        return result, not moved

    def __call__(self, scripts: Sequence[Script]) -> list[Played]:
        return list(map(self._play, scripts))

    def _play(self, script: Script) -> Played:
        count = len(self._in_use)
        for k, stream in enumerate(self._in_use):
            stream.load(islice(script.uniforms(), k, None, count))
        outcome = self._call(self._switch.source)
        used = [stream.used() for stream in self._in_use]
        for stream, n in zip(self._in_use, used, strict=True):
            if n > stream.length:
                stream.length = min(2 * n, stream.capacity)
                return self._play(script)
        origins = [s.origin for s, n in zip(self._in_use, used, strict=True) if n and s.origin]
        origins += [origin for _, origin in SWITCH.drawn_from.values()] if origins else []
        if len(set(origins)) < len(origins):
            raise UnscriptedError(SAME_SEED)
        last = ((n - 1) * count + k + 1 for k, n in enumerate(used) if n)
        return Played(outcome, max(last, default=0))

"""How far a sweep has come, in a JSON file that only the same sweep accepts."""

import hashlib
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from odrs.errors import InputError, quote, within
from odrs.instances.documents import Numeral, read_json, top_fields
from odrs.instances.text import Source, write_text
from odrs.numbers import whole_number

SECONDS_BETWEEN_SAVES = 1.0
_KEYS = ("sweep", "fingerprint", "state", "checksum")


def _checksum(identity: object, state: object) -> str:
    return hashlib.sha256(json.dumps([identity, state], sort_keys=True).encode()).hexdigest()


def _with_integers(value: Any, depth: int = 0) -> Any:
    if depth > 3:
        raise InputError("state: is nested too deeply")
    if isinstance(value, dict):
        return {key: _with_integers(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_integers(item, depth + 1) for item in value]
    if isinstance(value, Numeral) and len(value) < 100:
        return whole_number(value, "state")
    return value


def read_state(path: Source, identity: str) -> dict[str, Any]:
    """The state that the sweep with this fingerprint saved."""
    with within(f"{path}: not a checkpoint that can be used"):
        document = top_fields(read_json(path), _KEYS)
        state: dict[str, Any] = _with_integers(document["state"])
        if document["checksum"] != _checksum(document["fingerprint"], state):
            raise InputError("its checksum is wrong, so it was edited or damaged")
    if document["fingerprint"] != identity:
        raise InputError(
            f"{path}: is the checkpoint of another sweep, {quote(document['sweep'], 300)}. The "
            "claim, its code, a setting, or the version of odrs or Python differs. "
            "Name another file, or delete this one to start again"
        )
    return state


class Checkpoint:
    """`state` is JSON data. With no `path`, nothing is read or written."""

    def __init__(self, path: Source | None, title: str, job: object, start: dict[str, Any]) -> None:
        self.state, self._path, self._title = start, path, title
        self._saved = float("-inf")
        if path is not None:
            from odrs_checks.sweep.shipping import fingerprint

            if os.fspath(path) in ("", "-") or (os.path.exists(path) and not os.path.isfile(path)):
                raise InputError(f"checkpoint: {quote(os.fspath(path))} is not a file")
            self._identity = fingerprint(job)
            if os.path.exists(path) and os.path.getsize(path):
                self.state = read_state(path, self._identity)

    def advance(self, state: dict[str, Any]) -> None:
        """Take the next state, and save it if the last save is not recent."""
        self.state = state
        if time.monotonic() - self._saved >= SECONDS_BETWEEN_SAVES:
            self._save()

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Save now, so that a bad path is refused before the work, and however the block ends."""
        self._save()
        try:
            yield
        finally:
            self._save()

    def _save(self) -> None:
        if self._path is not None:
            values = self._title, self._identity, self.state, _checksum(self._identity, self.state)
            document = {"format": 1, **dict(zip(_KEYS, values, strict=True))}
            write_text(self._path, json.dumps(document, indent=2, ensure_ascii=False) + "\n")
            self._saved = time.monotonic()

"""How a context got its functions.

The library cannot give a function back, so a kernel's pickle repeats the steps that defined those that it calls.
"""

import re
import unicodedata
import weakref
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from ._callbacks import HostFunction
from ._names import Names

# A source without one of these words defines no function for later sources.
_KEYWORDS = {
    "standard": re.compile(r"\bfn\b"),
    "cnc": re.compile(r"\bfunction\b"),
    "fusion": re.compile(r"\b(?:function|operator)\b", re.IGNORECASE),
}
# Where sources' functions are bound when they are compiled, and so every earlier one may count.
BINDS_EARLY = "fusion"
_WORD = re.compile(r"[^\s!-/:-@\[-^`{-~]+")
_MAX_BYTES = 4 << 20
_BYTES_PER_STEP = 1024


def _loosely(name: str) -> str:
    """One spelling for all that any dialect takes for the same name, and for some that none does."""
    return unicodedata.normalize("NFC", name).lower().rstrip("%#$")


def may_define(dialect: str, source: object) -> bool:
    keyword = _KEYWORDS.get(dialect)
    if keyword and isinstance(source, bytes):
        # Without its NULs, UTF-16 shows the keyword too.
        source = source.replace(b"\0", b"").decode("ascii", errors="replace")
    return bool(keyword and isinstance(source, str) and keyword.search(source))


@dataclass(frozen=True, eq=False)
class Step:
    # As the pickle has it.
    record: tuple[Any, ...]
    # The functions that it may define, loosely spelt. None if there may be an operator, which no listing shows.
    defines: frozenset[str] | None
    # What its text uses.
    names: Names | None = None
    host: weakref.ref[HostFunction] | None = None

    @property
    def size(self) -> int:
        return _BYTES_PER_STEP + sum(
            len(part) for part in self.record if isinstance(part, str | bytes)
        )


def named_step(
    record: tuple[Any, ...],
    names: Names | None = None,
    host: HostFunction | None = None,
) -> Step:
    """A step whose record has a kind and then the name of a function or an operator."""
    is_symbol = not _WORD.search(record[1])
    return Step(
        record,
        None if is_symbol else frozenset([_loosely(record[1])]),
        names,
        weakref.ref(host) if host else None,
    )


def source_step(
    dialect: str, source: str, options: dict[str, int], names: Names
) -> Step:
    words = set(_WORD.findall(source))
    if dialect != BINDS_EARLY:
        # A source's own functions are not among those that it is listed as calling.
        words -= {*names.calls, *names.builtins}
    defines = frozenset(map(_loosely, words))
    has_operator = dialect == BINDS_EARLY and "operator" in defines
    return Step(("source", source, options), None if has_operator else defines, names)


class History:
    def __init__(self, dialect: str) -> None:
        self._binds_early = dialect == BINDS_EARLY
        self._steps: dict[Hashable, Step] = {}
        self._size = 0

    def add(self, step: Step) -> None:
        # Of a step that is repeated, the first lets later sources compile and the last is the one in force.
        key: Hashable = step if self._binds_early and step.names else step.record[:2]
        if key in self._steps:
            key = key, "again"
        if replaced := self._steps.pop(key, None):
            self._size -= replaced.size
        self._steps[key] = step
        self._size += step.size
        if self._size > _MAX_BYTES:
            self.forget_sources()

    def forget_sources(self) -> None:
        """All at once: a kernel rebuilt without a function is seen to differ, but one with an older may not be."""
        self._steps = {
            key: step for key, step in self._steps.items() if step.host and step.host()
        }
        self._size = 0

    def steps_for(self, names: Names) -> list[Step]:
        """In order, the steps that a source with these names may depend on."""
        needed: set[str] = set()
        chosen: set[Step] = set()
        found: Iterable[Names] = [names]
        while found:
            needed.update(
                _loosely(name) for used in found for name in used.calls + used.builtins
            )
            more = [
                step
                for step in self._steps.values()
                if step not in chosen
                and (step.defines is None or not step.defines.isdisjoint(needed))
            ]
            chosen.update(more)
            found = [step.names for step in more if step.names]
        return [step for step in self._steps.values() if step in chosen]

"""The names in a source."""

from dataclasses import dataclass

from . import _native


@dataclass(frozen=True)
class Names:
    """Each name once, in order of appearance. Locals are not listed."""

    reads: list[str]
    writes: list[str]
    calls: list[str]
    """The functions that the context has or must be given."""
    builtins: list[str]


def list_names(context: _native.Context, source: str | bytes) -> Names:
    found = context.list_names(source)
    return Names(found["reads"], found["writes"], found["calls"], found["builtins"])

"""What a kernel is made from, which is what its pickle holds. docs/hosts/python.md describes the format."""

import pickle
from collections.abc import Callable
from typing import Any, NoReturn

from . import _native
from ._context import MISSING, Context
from ._errors import Error
from ._history import BINDS_EARLY, Step

FORMAT = 1
Recipe = dict[str, Any]


class Refusal(Exception):
    """Why a kernel has no recipe."""


def _holds(value: object, test: Callable[[object], bool]) -> bool:
    pending = [value]
    while pending:
        if test(part := pending.pop()):
            return True
        if isinstance(part, list | dict):
            pending.extend(part.values() if isinstance(part, dict) else part)
    return False


def _loss_in_copying(context: Context, name: str, value: object) -> str | None:
    """What the variable may have that its copy cannot show."""
    match context.dialect, value:
        case "cnc", list() | dict() if not context._is_as_set(name):
            return (
                "may share an array or a map, since a source has run; "
                "make it a constant, or set it from Python just before making the kernel"
            )
        case "obse", _ if _holds(value, lambda part: part == {}):
            return "holds an empty map, which may be a Map or a StringMap"
        case "ptc", [[*_], *_]:
            return "is an array of two dimensions"
    return None


def _copy_of(context: Context, name: str) -> object:
    try:
        value = context._native.get_var(name, MISSING)
    except (Error, ValueError) as error:
        raise Refusal(f"the variable {name!r} cannot be copied: {error}") from None
    if loss := _loss_in_copying(context, name, value):
        raise Refusal(f"the variable {name!r} {loss}")
    return value


def _records(steps: list[Step]) -> list[tuple[Any, ...]]:
    """A host function that is impure or was replaced is there only so that sources compile."""
    in_force = {
        step.record[1]: step for step in steps if step.record[0] in ("host", "remove")
    }
    records = []
    for step in steps:
        record = step.record
        if step.host is not None:
            _, name, _, _, is_pure, _ = record
            host = step.host() if is_pure and in_force[name] is step else None
            record += (host.function if host else None,)
        records.append(record)
    return records


def _capture(
    context: Context, source: str | bytes, params: tuple[str, ...]
) -> Recipe | Refusal:
    names = context._names_if_any(source)
    if names is None:
        return Refusal("the names in its source cannot be listed")
    steps = context._history.steps_for(names)
    used = [name for name in names.reads + names.writes if name not in params]
    used += [
        name
        for step in steps
        if step.names
        for name in step.names.reads + step.names.writes
    ]
    try:
        copies = {name: _copy_of(context, name) for name in dict.fromkeys(used)}
    except Refusal as refusal:
        # The one that was raised would keep this frame, and the context.
        return Refusal(*refusal.args)
    values = [(name, value) for name, value in copies.items() if value is not MISSING]
    return {
        "format": FORMAT,
        "source": source,
        "params": params,
        "dialect": context.dialect,
        "options": dict(sorted(context._options.items())),
        "variables": {
            name: value for name, value in values if name not in context._constants
        },
        "constants": {
            name: value for name, value in values if name in context._constants
        },
        "resolved": None if context._resolver.function is None else {},
        "functions": _records(steps),
    }


def split(recipe: Recipe) -> tuple[Recipe, list[object]]:
    """The plain data, and the host's functions."""
    steps = recipe["functions"]
    data = {
        **recipe,
        "functions": [step[:-1] if step[0] == "host" else step for step in steps],
    }
    return data, [step[-1] for step in steps if step[0] == "host"]


def _is_same(first: object, second: object) -> bool:
    """Unlike `==`, this tells 0.0 from -0.0 and 1 from 1.0, and takes a NaN for itself."""
    try:
        return first is second or repr(first) == repr(second)
    except RecursionError:
        return False


def _with_answers(
    before: Recipe, after: Recipe | Refusal, answers: list[tuple[str, Any]]
) -> Recipe | Refusal:
    if (
        isinstance(after, Refusal)
        or not _is_same(split(before)[0], split(after)[0])
        or any(
            old is not new
            for old, new in zip(split(before)[1], split(after)[1], strict=True)
        )
    ):
        return Refusal("the resolver changed the context while the kernel was made")
    resolved = dict(answers)
    for name, answer in answers:
        if not _is_same(answer, resolved[name]):
            return Refusal(f"the resolver gave two answers for {name!r}")
    return {
        **before,
        "resolved": {
            name: answer for name, answer in resolved.items() if answer is not None
        },
    }


def freeze(
    context: Context, source: str | bytes, params: tuple[str, ...]
) -> tuple[_native.Kernel, Recipe | Refusal]:
    """A kernel, and what it captured."""
    with context._lock:
        recipe = _capture(context, source, params)
        with context._resolver.recording() as answers:
            kernel = context._native.kernel(source, params)
        if answers and not isinstance(recipe, Refusal):
            recipe = _with_answers(recipe, _capture(context, source, params), answers)
        return kernel, recipe


def _absent(*args: object) -> NoReturn:
    raise Error("the kernel's pickle does not hold this host function", "host")


def _set_options(context: Context, options: dict[str, int]) -> None:
    # Those that a step lacks are switches that had not been set yet.
    for name, value in (dict.fromkeys(context._options, 0) | options).items():
        context.set_option(name, value)


def _repeat(context: Context, step: tuple[Any, ...]) -> None:
    native = context._native
    match step:
        case "host", name, least, most, is_pure, takes_values, function:
            if function is None:
                # No kernel can reach an impure one.
                function, is_pure = _absent, False
            native.set_fn(name, function, None, least, most, is_pure, takes_values)
        case "remove", name:
            try:
                native.remove_fn(name)
            except Error as error:
                if error.kind != "unknown_name":
                    raise
        case "function" | "operator" as kind, name, number, body, options:
            _set_options(context, options)
            native.define(name, number, body, kind == "operator")
        case "source", source, options:
            _set_options(context, options)
            if context.dialect == BINDS_EARLY:
                native.compile(source)
            else:
                # Functions reach the context when a source starts to run, and no more of it must.
                native.eval("return 0;\n" + source.removeprefix("\ufeff"))
        case _:
            raise pickle.UnpicklingError(f"a libexpr kernel has no such step: {step!r}")


def rebuild(recipe: Recipe) -> _native.Kernel:
    if recipe["format"] > FORMAT:
        raise pickle.UnpicklingError(
            f"this kernel was pickled in format {recipe['format']!r}, and libexpr {_native.version()} "
            f"reads formats up to {FORMAT}: upgrade libexpr"
        )
    context = Context(recipe["dialect"])
    for name, value in (recipe["variables"] | recipe["constants"]).items():
        context[name] = value
    if recipe["resolved"] is not None:
        context.set_resolver(recipe["resolved"].get)
    for step in recipe["functions"]:
        _repeat(context, step)
    # Only now, since a function may assign to what later became a constant.
    for name, value in recipe["constants"].items():
        context.set_const(name, value)
    _set_options(context, recipe["options"])
    return context._native.kernel(recipe["source"], tuple(recipe["params"]))


def checked(kernel: _native.Kernel, recipe: Recipe) -> Recipe | Refusal:
    """The recipe, if it gives the same code. A name may have changed its meaning since a function was defined."""
    advice = "make it in a new context, with its variables set before its functions are defined"
    try:
        if rebuild(recipe).listing() == kernel.listing():
            return recipe
    except Error as error:
        return Refusal(f"it cannot be made again ({error.message}); {advice}")
    return Refusal(f"making it again gives other code; {advice}")

import json
import math
import pickle
import re
from pathlib import Path

import libexpr
import pytest

FILES = sorted(
    (Path(__file__).resolve().parents[3] / "tests/conformance").glob("*.jsonl")
)
assert FILES


def cases_in(file):
    def special(entries):
        return float(entries["$float"]) if "$float" in entries else entries

    return [
        json.loads(line, object_hook=special)
        for line in file.read_bytes().splitlines()
        if line
    ]


def context_for(file, case):
    options = dict.fromkeys(case.get("options", []), 1)
    context = libexpr.Context(
        file.stem.removesuffix("-rules"), max_steps=5_000_000, **options
    )
    for name, value in case.get("vars", {}).items():
        context[name] = value
    return context


def agrees(got, want, tolerance):
    if isinstance(want, list):
        return (
            isinstance(got, list)
            and len(got) == len(want)
            and all(agrees(*pair, tolerance) for pair in zip(got, want, strict=True))
        )
    if isinstance(want, dict):
        # JSON has only strings for keys.
        keys = isinstance(got, dict) and [
            key if isinstance(key, str) else f"{key:g}" for key in got
        ]
        return keys == list(want) and agrees(
            [*got.values()], [*want.values()], tolerance
        )
    if isinstance(want, int | float) and isinstance(got, int | float):
        if not math.isfinite(want):
            return repr(got) == repr(want)
        return abs(got - want) <= tolerance * max(1, abs(want))
    return got == want


def passes(file, case):
    try:
        got = context_for(file, case).eval(case["src"])
    except libexpr.Error as error:
        return case.get("error") in ("any", error.kind)
    is_typed = case.get("type") in (None, type(got).__name__)
    return "want" in case and is_typed and agrees(got, case["want"], case.get("tol", 0))


def outcome(kernel):
    try:
        return kernel().hex()
    except libexpr.Error as error:
        return error.kind, error.span


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_cases(file):
    assert [case["id"] for case in cases_in(file) if not passes(file, case)] == []


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_every_case_that_makes_a_kernel_survives_pickling(file):
    count = 0
    for case in cases_in(file):
        try:
            kernel = context_for(file, case).kernel(case["src"])
        except libexpr.Error:
            continue
        try:
            data = pickle.dumps(kernel)
        except pickle.PicklingError as refusal:
            assert re.search("two dimensions|an empty map", str(refusal)), case["id"]
            continue
        count += 1
        assert outcome(pickle.loads(data)) == outcome(kernel), case["id"]
    assert count > 100

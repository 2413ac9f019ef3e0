"""Writes the conformance cases for a BinaryReader, since Mono's core libraries read no JSON."""

import json
import struct
import sys
from pathlib import Path

CASES = Path(__file__).resolve().parents[3] / "tests" / "conformance"


def packed(value):
    """A tag as in ExprValueKind, and then a number, or a count and that many parts."""
    if isinstance(value, dict) and "$float" in value:
        value = float(value["$float"])
    if value is None:
        return b"\0"
    if isinstance(value, int):
        return struct.pack("<Bq", 1, value)
    if isinstance(value, float):
        return struct.pack("<Bd", 2, value)
    if isinstance(value, str):
        return struct.pack("<Bi", 3, len(value.encode())) + value.encode()
    if isinstance(value, list):
        return struct.pack("<Bi", 4, len(value)) + b"".join(map(packed, value))
    entries = (packed(key) + packed(item) for key, item in value.items())
    return struct.pack("<Bi", 5, len(value)) + b"".join(entries)


def whole(digits):
    return int(digits) if abs(int(digits)) < 2**63 else float(digits)


cases = [
    json.loads(line, parse_int=whole) | {"dialect": path.stem.removesuffix("-rules")}
    for path in sorted(CASES.glob("*.jsonl"))
    for line in path.read_bytes().splitlines()
]
sys.stdout.buffer.write(packed(cases))

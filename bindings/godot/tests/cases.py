"""Prints the conformance cases of a folder as one JSON array that Godot reads without loss.

Its parser makes every number a float, and not always the nearest. So a number becomes its eight bytes.
"""

import json
import struct
import sys
from pathlib import Path


def packed(tag: str, layout: str, number: float) -> dict[str, list[int]]:
    return {tag: list(struct.pack(layout, number))}


def exact(value: object) -> object:
    match value:
        case int():
            return packed("$int", "<q", value)
        case float():
            return packed("$float", "<d", value)
        case {"$float": str(spelling)}:
            return exact(float(spelling))
        case dict():
            return {key: exact(item) for key, item in value.items()}
        case list():
            return [exact(item) for item in value]
    return value


cases = [
    exact(json.loads(line) | {"dialect": file.stem.removesuffix("-rules")})
    for file in sorted(Path(sys.argv[1]).glob("*.jsonl"))
    for line in file.read_text(encoding="utf-8").split("\n")
    if line
]
sys.stdout.buffer.write(json.dumps(cases, ensure_ascii=False).encode())

"""Prints the conformance cases as Lua, one `return {...}` a line, since LuaJIT reads no JSON."""

import json
from pathlib import Path

CASES = Path(__file__).resolve().parents[3] / "tests" / "conformance"
SPECIAL_FLOATS = {"nan": "0/0", "inf": "1/0", "-inf": "-1/0"}


def lua(value, int_suffix):
    if value is None:
        return "expr.none"
    if isinstance(value, str):
        return '"' + "".join(f"\\{byte}" for byte in value.encode()) + '"'
    if isinstance(value, list):
        return "{" + ",".join(lua(item, int_suffix) for item in value) + "}"
    if isinstance(value, dict):
        if "$float" in value:
            return SPECIAL_FLOATS[value["$float"]]
        entries = (f"[{lua(key, '')}]={lua(value[key], int_suffix)}" for key in value)
        return f"expr.map({{{','.join(entries)}}},{lua(list(value), '')})"
    return f"{value}{int_suffix}" if isinstance(value, int) else repr(value)


for path in sorted(CASES.glob("*.jsonl")):
    for line in path.read_bytes().splitlines():
        case = json.loads(line) | {"dialect": path.stem.removesuffix("-rules")}
        fields = (
            f"{key}={lua(value, 'LL' if key == 'vars' else '')}"
            for key, value in case.items()
        )
        print(f"local expr = ... return {{{','.join(fields)}}}")

'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { Context, ExprError } = require('libexpr');

const FOLDER = path.join(process.env.PROJECT, 'tests/conformance');
const SPECIAL = { nan: NaN, inf: Infinity, '-inf': -Infinity };

/** JSON.parse would lose the order of keys, and which numbers are ints. This gives Maps and BigInts. */
function parse(line) {
  const marked = line.replace(/("(?:[^"\\]|\\.)*")(:)?|-?\d[\d.eE+-]*/g, (token, string, colon) => {
    if (colon) return `"_${token.slice(1)}`;
    return string || /[.eE]/.test(token) ? token : `{"int": "${token}"}`;
  });
  return JSON.parse(marked, (_, value) => {
    if (value?.constructor !== Object) return value;
    if (value.int) return BigInt(value.int);
    return SPECIAL[value._$float] ?? new Map(Object.entries(value).map(([key, item]) => [key.slice(1), item]));
  });
}

const isNumber = (value) => typeof value === 'number' || typeof value === 'bigint';

function agrees(got, want, tolerance) {
  if (isNumber(got) && isNumber(want)) {
    const [a, b] = [Number(got), Number(want)];
    return a === b || Object.is(a, b) || Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(b));
  }
  if (Array.isArray(got) && Array.isArray(want)) {
    return got.length === want.length && got.every((item, index) => agrees(item, want[index], tolerance));
  }
  if (want instanceof Map && (got instanceof Map || got?.constructor === Object)) {
    const entries = got instanceof Map ? [...got].map(([key, item]) => [String(key), item]) : Object.entries(got);
    return agrees(entries, [...want], tolerance);
  }
  return got === want;
}

function passes(dialect, { src, vars, options = [], want, type, tol = 0, error: kind }) {
  let context;
  try {
    const switches = Object.fromEntries(options.map((name) => [name, true]));
    context = new Context({ dialect, options: { max_steps: 3e6, ...switches }, variables: vars, bigints: true });
    const got = context.evaluate(src);
    return !kind && agrees(got, want, Number(tol)) && (!type || typeof got === (type === 'int' ? 'bigint' : 'number'));
  } catch (error) {
    if (!(error instanceof ExprError)) throw error;
    return (kind === 'any' || kind === error.kind) && (error.span?.end ?? 0) <= src.length;
  } finally {
    context?.close();
  }
}

for (const dialect of ['standard', 'fusion', 'cnc', 'blitz', 'ptc', 'obse']) {
  for (const file of [`${dialect}.jsonl`, `${dialect}-rules.jsonl`]) {
    test(file, () => {
      const lines = fs.readFileSync(path.join(FOLDER, file), 'utf8').trim().split('\n');
      assert.deepEqual(lines.filter((line) => !passes(dialect, Object.fromEntries(parse(line)))), []);
    });
  }
}

'use strict';

const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { setImmediate } = require('node:timers/promises');
const v8 = require('node:v8');
const vm = require('node:vm');
const koffi = require('koffi');
const { ExprError } = require('libexpr');

v8.setFlagsFromString('--expose-gc');
const gc = vm.runInNewContext('gc');

function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  assert.fail('nothing was thrown');
}

function assertKind(kind, action, message = /./) {
  const error = errorOf(action);
  assert.ok(error instanceof ExprError, error);
  assert.equal(error.kind, kind, error.text);
  assert.match(error.message, message);
  return error;
}

/** Collects garbage and lets finalisers run, also those that other finalisers make due. */
async function collect() {
  for (let round = 0; round < 4; round++) {
    await setImmediate();
    gc();
  }
}

const fields = 'arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost'.split(' ');
const mallinfo = koffi.load(null).func('mallinfo2', koffi.struct(Object.fromEntries(fields.map((name) => [name, 'size_t']))), []);

/** What the C allocator has handed out. */
function nativeBytes() {
  const { uordblks, hblkhd } = mallinfo();
  return uordblks + hblkhd;
}

const runNode = (code, env = {}) => spawnSync(process.execPath, ['-e', code], { encoding: 'utf8', env: { ...process.env, ...env } });

module.exports = { assertKind, collect, errorOf, nativeBytes, runNode };

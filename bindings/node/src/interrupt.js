// Lets one thread stop a run of another. A token is shared memory: the context's address, and who is using it.
'use strict';

const { types } = require('node:util');
const { wrongType } = require('./checks.js');
const { c } = require('./library.js');

/** @import { InterruptToken } from '../index.js' */

const ADDRESS = 0;
const USERS = 1;
/** An interrupt takes microseconds. One that takes this long belongs to a terminated worker, and will not end. */
const PATIENCE_MS = 1000;

/**
 * @param {import('./handle.js').Handle} handle
 * @returns {InterruptToken}
 */
function newToken(handle) {
  const cells = new BigInt64Array(new SharedArrayBuffer(16));
  cells[ADDRESS] = handle.pointer;
  handle.share(() => {
    Atomics.store(cells, ADDRESS, 0n);
    for (let users; (users = Atomics.load(cells, USERS)) > 0n; ) {
      if (Atomics.wait(cells, USERS, users, PATIENCE_MS) === 'timed-out') return false;
    }
    return true;
  });
  return Object.freeze({ libexprInterrupt: cells });
}

/** @param {InterruptToken} token */
function interrupt(token) {
  const cells = token?.libexprInterrupt;
  if (!types.isBigInt64Array(cells) || !types.isSharedArrayBuffer(cells.buffer)) {
    throw wrongType('the token', "the result of a context's interruptToken()", token);
  }
  Atomics.add(cells, USERS, 1n);
  try {
    c.expr_interrupt(Atomics.load(cells, ADDRESS));
  } finally {
    Atomics.sub(cells, USERS, 1n);
    Atomics.notify(cells, USERS);
  }
}

module.exports = { interrupt, newToken };

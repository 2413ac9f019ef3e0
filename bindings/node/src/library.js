// Loads the shared library, and offers its functions and constants.
'use strict';

// koffi's version is pinned. From 3.2 to at least 3.3.6, a callback that cannot finish, as when its worker is terminated,
// returns stale memory to C instead of NULL. test/threads.test.js and test/callbacks.test.js would crash.
const koffi = require('koffi');
const declarations = require('./declarations.js');
const { BUNDLED } = require('./location.js');

/** koffi runs C on a stack of its own. The library needs this much of it, and more for each callback that calls it again. */
const LEAST_STACK = 256 << 10;
const STACK_PER_CALLBACK = 64 << 10;
const WANTED_STACK = 4 << 20;

/** @returns {number} How many callbacks may run inside one another. */
function reserveStack() {
  const size = () => koffi.config().sync_stack_size ?? 0;
  try {
    if (size() < WANTED_STACK) koffi.config({ sync_stack_size: WANTED_STACK });
  } catch (cause) {
    // Another user of koffi has fixed the size, by loading a library.
    if (size() < LEAST_STACK) throw new Error(`libexpr needs koffi's sync_stack_size to be at least ${LEAST_STACK}`, { cause });
  }
  return Math.floor((size() - LEAST_STACK) / STACK_PER_CALLBACK);
}

function load() {
  const given = process.env.LIBEXPR_LIBRARY;
  const file = given || BUNDLED;
  try {
    const library = koffi.load(file);
    return { library, functions: declarations.functions(library) };
  } catch (cause) {
    const fix = given
      ? 'Set LIBEXPR_LIBRARY to the shared library of libexpr, or unset it.'
      : 'Install a package that `npm pack` made on this platform, or set LIBEXPR_LIBRARY to the shared library of libexpr.';
    throw new Error(`libexpr cannot load ${file}: ${cause instanceof Error ? cause.message : cause}\n${fix}`, { cause });
  }
}

const maxCallbackDepth = reserveStack();
const { library, functions } = load();

/**
 * @param {string} name
 * @returns {bigint} The address of that function.
 */
const symbol = (name) => library.symbol(name);

/** Room for two `size_t` results. Like all such scratch, it is read before any other code can run. */
const sizes = new (koffi.sizeof('size_t') === 8 ? BigUint64Array : Uint32Array)(2);
const secondSize = sizes.subarray(1);

module.exports = { c: { ...declarations.constants, ...functions }, maxCallbackDepth, secondSize, sizes, symbol };

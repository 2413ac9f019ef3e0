// Owns the library's handles. JavaScript runs finalisers on the thread that made the object, between its jobs, so none can race.
'use strict';

const { isMainThread } = require('node:worker_threads');
const koffi = require('koffi');
const { ExprError } = require('./error.js');
const { c, symbol } = require('./library.js');

/** A worker that ends runs no finalisers, and no JavaScript at all if it is terminated. Node's own hooks still run. */
const workerHooks = isMainThread ? undefined : declareHooks(koffi.load(null));

/** @param {import('koffi').LibraryHandle} node */
function declareHooks(node) {
  const params = ['void *', 'void *', 'void *'];
  return {
    add: node.func('napi_add_env_cleanup_hook', 'int', params),
    remove: node.func('napi_remove_env_cleanup_hook', 'int', params),
  };
}

/** @type {FinalizationRegistry<Handle>} */
const finalizer = new FinalizationRegistry((handle) => handle.close());

/** Where the library stores a new handle or value. */
const created = new BigUint64Array(1);

class Handle {
  /** The calls in progress. */
  users = 0;
  #pointer;
  #noun;
  #free;
  #hooked = false;
  /** @type {(() => boolean) | undefined} */
  #withdraw;

  /**
   * @param {object} owner
   * @param {bigint} pointer
   * @param {string} noun
   * @param {'expr_free' | 'expr_program_free' | 'expr_kernel_free'} free
   */
  constructor(owner, pointer, noun, free) {
    this.#pointer = pointer;
    this.#noun = noun;
    this.#free = free;
    finalizer.register(owner, this, this);
    if (workerHooks) this.#hooked = workerHooks.add(koffi.node.env, symbol(free), pointer) === 0;
  }

  /** The pointer, for a call that can run no JavaScript. */
  get pointer() {
    if (!this.#pointer) throw new ExprError('argument', `the ${this.#noun} is closed`);
    return this.#pointer;
  }

  /**
   * Lends the pointer for a call that may run the user's code, which then cannot close it.
   * @template Result
   * @param {(pointer: bigint) => Result} body
   */
  use(body) {
    const pointer = this.pointer;
    this.users++;
    try {
      return body(pointer);
    } finally {
      this.users--;
    }
  }

  /**
   * Notes that other threads know the pointer. It is then freed only after `withdraw` has taken it from them,
   * which a worker's hook could not do.
   * @param {() => boolean} withdraw
   */
  share(withdraw) {
    this.#unhook();
    this.#withdraw = withdraw;
  }

  close() {
    if (!this.#pointer) return;
    if (this.users > 0) throw new ExprError('argument', `the ${this.#noun} cannot be closed while it is running`);
    this.#unhook();
    finalizer.unregister(this);
    const pointer = this.#pointer;
    this.#pointer = 0n;
    if (this.#withdraw?.() ?? true) c[this.#free](pointer);
  }

  #unhook() {
    if (this.#hooked) workerHooks?.remove(koffi.node.env, symbol(this.#free), this.#pointer);
    this.#hooked = false;
  }
}

module.exports = { Handle, created };

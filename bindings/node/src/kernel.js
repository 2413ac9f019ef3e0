'use strict';

const koffi = require('koffi');
const { failure } = require('./callbacks.js');
const { toDouble, wrongType } = require('./checks.js');
const { Column, commonRows, inputColumn, outputColumn } = require('./columns.js');
const { structs } = require('./declarations.js');
const { Handle, created } = require('./handle.js');
const { c, sizes } = require('./library.js');

/** @import * as Api from '../index.js' */

const INPUT = koffi.struct(structs.expr_input);
const OUTPUT = koffi.struct(structs.expr_output);
const number = new Float64Array(1);
/** @type {unknown[]} */
const inUse = [];

/**
 * @param {import('koffi').TypeObject} type
 * @param {Column[]} columns
 */
function encode(type, columns) {
  const bytes = new Uint8Array(type.size * columns.length);
  columns.forEach((column, index) => koffi.encode(bytes, index * type.size, type, column.toStruct()));
  return bytes;
}

/** @implements {Api.Kernel} */
class Kernel {
  #handle;
  #source;
  #parameters;
  #args;
  /** Keeps the functions that the kernel may call; undefined if it calls none. */
  #callbacks;

  /**
   * @param {import('./context.js').Origin} origin
   * @param {bigint} pointer
   * @param {string} source
   * @param {string[]} parameters
   */
  constructor(origin, pointer, source, parameters) {
    if (!(origin?.handle instanceof Handle)) throw new TypeError('a Kernel comes from context.kernel()');
    this.#handle = new Handle(this, pointer, 'kernel', 'expr_kernel_free');
    this.#source = source;
    this.#parameters = Object.freeze(parameters);
    this.#args = new Float64Array(parameters.length);
    // Vector instructions call no host function.
    const mayCallBack = origin.callbacks.hasPure() && c.expr_kernel_map_tier(pointer) !== c.EXPR_TIER_COLUMNS;
    this.#callbacks = mayCallBack ? origin.callbacks : undefined;
  }

  get parameters() {
    return this.#parameters;
  }

  /** @param {...Api.Numeric} args */
  call(...args) {
    this.#checkCount(args.length, 'arguments');
    // A call further up the stack may still read its arguments.
    const numbers = this.#handle.users > 0 ? new Float64Array(args.length) : this.#args;
    for (let index = 0; index < args.length; index++) numbers[index] = toDouble(args[index], 'an argument of a kernel');
    const status = this.#handle.use((kernel) => c.expr_kernel_call_report(kernel, numbers, number, created));
    if (status) throw this.#takeFailure(status, null);
    return number[0];
  }

  /**
   * @param {readonly Api.Input[]} inputs
   * @param {Api.NumberArray | Api.Strided} [output]
   * @returns {any}
   */
  map(inputs, output) {
    if (!Array.isArray(inputs)) throw wrongType('the inputs', 'an array with a column for each parameter', inputs);
    this.#checkCount(inputs.length, 'columns');
    const read = this.#parameters.map((name, index) => inputColumn(inputs[index], `the column of ${name}`));
    const given = output === undefined ? undefined : outputColumn(output, 'the output');
    const rows = commonRows(given ? [...read, given] : read);
    const written = given ?? new Column(new Float64Array(rows), 'the output');
    if (this.#callbacks) this.#mapCopies(read, written, rows);
    else this.#mapInPlace(read, written, rows);
    return written.array;
  }

  close() {
    this.#handle.close();
    this.#callbacks = undefined;
  }

  [Symbol.dispose]() {
    this.close();
  }

  /**
   * @param {Column[]} read
   * @param {Column} written
   * @param {number} rows
   */
  #mapInPlace(read, written, rows) {
    const undisturbed = read.map((input) => (written.disturbs(input, rows) ? input.copy(rows) : input));
    const failed = this.#mapRows(undisturbed, written, rows);
    if (failed) throw failed.error;
  }

  /**
   * A host function could detach or shrink an array while the library works on it.
   * @param {Column[]} read
   * @param {Column} written
   * @param {number} rows
   */
  #mapCopies(read, written, rows) {
    const copies = read.map((input) => input.copy(rows));
    const results = written.blank(rows);
    const failed = this.#mapRows(copies, results, rows);
    written.fillFrom(results, failed ? (failed.row ?? 0) : rows);
    if (failed) throw failed.error;
    if (written.countRows() < rows) throw new RangeError('a host function has shrunk the output');
  }

  /**
   * @param {Column[]} read
   * @param {Column} written
   * @param {number} rows
   */
  #mapRows(read, written, rows) {
    const failedRow = sizes.slice(0, 1);
    new Uint8Array(failedRow.buffer).fill(0xff);
    const status = this.#handle.use((kernel) => {
      if (rows === 0) return c.EXPR_OK;
      // The library has only the arrays' addresses, which would not keep them from the collector.
      inUse.push([read, written]);
      try {
        return c.expr_kernel_map_report(kernel, rows, encode(INPUT, read), encode(OUTPUT, [written]), failedRow, created);
      } finally {
        inUse.pop();
      }
    });
    if (status === c.EXPR_OK) return undefined;
    const row = failedRow[0] < rows ? Number(failedRow[0]) : null;
    return { row, error: this.#takeFailure(status, row) };
  }

  /**
   * @param {number} count
   * @param {string} things
   */
  #checkCount(count, things) {
    if (count === this.#parameters.length) return;
    throw new TypeError(`the kernel takes ${this.#parameters.length} ${things} (${this.#parameters.join(', ')}), not ${count}`);
  }

  /**
   * @param {number} status
   * @param {number | null} row
   */
  #takeFailure(status, row) {
    const report = created[0];
    try {
      return failure(status, report, this.#source, row);
    } finally {
      c.expr_report_free(report);
    }
  }
}

module.exports = { Kernel };

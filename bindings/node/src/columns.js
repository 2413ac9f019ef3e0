// Typed arrays as the library's columns.
'use strict';

const { types } = require('node:util');
const koffi = require('koffi');
const { checkInteger, checkSettings, isRecord, toDouble, wrongType } = require('./checks.js');
const { c } = require('./library.js');

/** @import { NumberArray } from '../index.js' */

const KINDS = [
  { matches: types.isFloat64Array, Class: Float64Array, type: c.EXPR_F64 },
  { matches: types.isFloat32Array, Class: Float32Array, type: c.EXPR_F32 },
  { matches: types.isInt32Array, Class: Int32Array, type: c.EXPR_I32 },
];
const ARRAYS = 'a Float64Array, Float32Array or Int32Array';

// Not `array.length`, which a subclass may give another meaning.
const TypedArray = Object.getPrototypeOf(Int32Array);
/** @param {NumberArray} array */
const lengthOf = (array) => /** @type {number} */ (Reflect.get(TypedArray.prototype, 'length', array));

class Column {
  /**
   * @param {unknown} array
   * @param {string} what Its name in a message.
   * @param {number} offset
   * @param {number} stride In elements. 0 repeats one number.
   */
  constructor(array, what, offset = 0, stride = 1) {
    const kind = KINDS.find(({ matches }) => matches(array));
    if (!kind) throw wrongType(what, ARRAYS, array);
    this.kind = kind;
    this.array = /** @type {NumberArray} */ (array);
    this.what = what;
    this.offset = offset;
    this.stride = stride;
  }

  /** The user's code can detach or resize an array, so this holds only until some runs. */
  countRows() {
    try {
      TypedArray.prototype.at.call(this.array, 0);
    } catch (cause) {
      throw new TypeError(`the buffer of ${this.what} is detached, or has shrunk`, { cause });
    }
    const length = lengthOf(this.array);
    if (length > 0 && this.offset >= length) throw new RangeError(`the offset of ${this.what} is outside its array`);
    return Math.max(0, Math.ceil((length - this.offset) / this.stride));
  }

  /** As `expr_input` and `expr_output`. */
  toStruct() {
    const size = this.kind.Class.BYTES_PER_ELEMENT;
    return { data: koffi.address(this.array) + BigInt(this.offset * size), stride: this.stride * size, type: this.kind.type };
  }

  /**
   * Whether writing this column could change a row of `input` other than the one just read.
   * @param {Column} input
   * @param {number} rows
   */
  disturbs(input, rows) {
    const [written, read] = [this.toStruct(), input.toStruct()];
    const distance = Number(read.data - written.data);
    if (distance >= rows * written.stride || -distance >= rows * read.stride) return false;
    const inStep = written.stride === read.stride && written.type === read.type;
    return !(inStep && (distance === 0 || distance % written.stride !== 0));
  }

  /** @param {number} rows */
  blank(rows) {
    return new Column(new this.kind.Class(rows), this.what);
  }

  /**
   * A column with the same numbers, which the user cannot reach.
   * @param {number} rows
   */
  copy(rows) {
    return this.stride === 0 ? this : this.blank(rows).fillFrom(this, rows);
  }

  /**
   * @param {Column} other
   * @param {number} rows
   */
  fillFrom(other, rows) {
    for (let row = 0; row < rows; row++) this.array[this.offset + row * this.stride] = other.array[other.offset + row * other.stride];
    return this;
  }
}

/**
 * @param {unknown} given
 * @param {string} what
 */
function outputColumn(given, what) {
  if (!isRecord(given)) return new Column(given, what);
  checkSettings(given, what, ['array', 'offset', 'stride']);
  const { array, offset = 0, stride = 1 } = given;
  const checkedOffset = checkInteger(offset, `the offset of ${what}`, 0, Number.MAX_SAFE_INTEGER);
  return new Column(array, what, checkedOffset, checkInteger(stride, `the stride of ${what}`, 1));
}

/**
 * @param {unknown} given
 * @param {string} what
 */
function inputColumn(given, what) {
  if (Array.isArray(given)) return new Column(Float64Array.from(given, (item) => toDouble(item, `an item of ${what}`)), what);
  if (typeof given === 'object') return outputColumn(given, what);
  return new Column(Float64Array.of(toDouble(given, what)), what, 0, 0);
}

/**
 * The number of rows that all the columns have; 1 if they are all repeated numbers.
 * @param {Column[]} columns
 */
function commonRows(columns) {
  const [first, ...others] = columns.filter(({ stride }) => stride > 0);
  const rows = first?.countRows() ?? 1;
  const odd = others.find((column) => column.countRows() !== rows);
  if (odd) throw new RangeError(`${first.what} has ${rows} rows, but ${odd.what} has ${odd.countRows()}`);
  return rows;
}

module.exports = { Column, commonRows, inputColumn, outputColumn };

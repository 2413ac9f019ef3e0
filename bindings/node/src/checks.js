// Checks of arguments that C would cut, wrap or replace without a word.
'use strict';

/** @param {unknown} value */
function describe(value) {
  if (value === null || value === undefined) return String(value);
  return typeof value === 'object' ? Object.prototype.toString.call(value).slice(8, -1) : typeof value;
}

/**
 * @param {string} what
 * @param {string} expected
 * @param {unknown} value
 */
const wrongType = (what, expected, value) => new TypeError(`${what} must be ${expected}, not ${describe(value)}`);

/** koffi never frees its copy of a string that outgrows its heap, so a long one goes as bytes. */
const LONG_TEXT = 1000;

/**
 * @param {unknown} value
 * @param {string} what
 * @returns {[string | Buffer, number]} The text for C, and its length in UTF-8.
 */
function toText(value, what) {
  if (typeof value !== 'string') throw wrongType(what, 'a string', value);
  if (!value.isWellFormed()) throw new TypeError(`${what} holds a lone surrogate, which is not Unicode text`);
  if (value.length < LONG_TEXT) return [value, Buffer.byteLength(value)];
  const terminated = Buffer.from(`${value}\0`);
  return [terminated, terminated.length - 1];
}

/** @param {string} value */
const toSource = (value) => toText(value, 'a source');

/** @param {string} value */
function toName(value) {
  const [name] = toText(value, 'a name');
  if (value.includes('\0')) throw new TypeError('a name cannot hold a NUL');
  return name;
}

/**
 * @param {unknown} value
 * @param {string} what
 * @param {number} least
 * @param {number} most
 */
function checkInteger(value, what, least = -(2 ** 31), most = 2 ** 31 - 1) {
  if (typeof value !== 'number') throw wrongType(what, 'a number', value);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${what} must be a whole number from ${least} to ${most}, not ${value}`);
}

/** @param {bigint} value */
function checkInt64(value) {
  if (BigInt.asIntN(64, value) !== value) throw new RangeError('a BigInt must fit in a signed 64-bit integer');
  return value;
}

/**
 * @param {unknown} value
 * @param {string} what
 */
function toDouble(value, what) {
  if (typeof value === 'number') return value;
  if (typeof value !== 'boolean' && typeof value !== 'bigint') throw wrongType(what, 'a number', value);
  const double = Number(value);
  if (Number.isFinite(double) && BigInt(double) === BigInt(value)) return double;
  throw new RangeError(`${what} is a BigInt that no double holds exactly`);
}

/**
 * @param {unknown} value
 * @returns {value is Record<string, unknown>}
 */
const isRecord = (value) => describe(value) === 'Object';

/**
 * A misspelt or misplaced setting, such as a limit, must not go unnoticed.
 * @param {unknown} settings
 * @param {string} what
 * @param {string[]} known
 */
function checkSettings(settings, what, known) {
  if (!isRecord(settings)) throw wrongType(what, `an object of ${known.join(', ')}`, settings);
  const unknown = Object.keys(settings).find((key) => !known.includes(key));
  if (unknown !== undefined) throw new TypeError(`${what} may have ${known.join(', ')}, but not ${unknown}`);
}

module.exports = { checkInt64, checkInteger, checkSettings, isRecord, toDouble, toName, toSource, toText, wrongType };

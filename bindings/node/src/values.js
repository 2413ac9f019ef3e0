// Copies values to and from the library. Neither way recurses, so depth is no danger.
'use strict';

const { types } = require('node:util');
const koffi = require('koffi');
const { checkInt64, isRecord, toText, wrongType } = require('./checks.js');
const { c, sizes } = require('./library.js');

/** @import { Value } from '../index.js' */

/**
 * @param {unknown} value
 * @returns {bigint} A value that the caller owns.
 */
function newScalar(value) {
  if (value === null || value === undefined) return c.expr_value_new_none();
  switch (typeof value) {
    case 'number':
      return c.expr_value_new_float(value);
    case 'boolean':
      return c.expr_value_new_int(Number(value));
    case 'bigint':
      return c.expr_value_new_int(checkInt64(value));
    case 'string':
      return c.expr_value_new_string(...toText(value, 'a string'));
    default:
      throw wrongType('a value', 'null, a number, a string, an array, an object or a Map', value);
  }
}

/**
 * @param {unknown} value
 * @returns {{ items: ArrayLike<unknown>, keys?: unknown[] } | undefined} The contents of a list or a map.
 */
function contentsOf(value) {
  if (typeof value !== 'object') return undefined;
  if (Array.isArray(value) || types.isTypedArray(value)) return { items: value };
  if (types.isMap(value)) return { items: [...value.values()], keys: [...value.keys()] };
  if (!isRecord(value)) return undefined;
  const keys = Object.keys(value);
  return { items: keys.map((key) => value[key]), keys };
}

/**
 * @param {bigint} map
 * @param {unknown} key
 * @param {bigint} item
 */
function insert(map, key, item) {
  if (!['string', 'number', 'bigint'].includes(typeof key)) throw wrongType("a Map's key", 'a string or a number', key);
  const size = c.expr_value_len(map);
  const copy = newScalar(key);
  c.expr_value_insert(map, copy, item);
  c.expr_value_free(copy);
  if (c.expr_value_len(map) === size) throw new TypeError(`a Map has the key ${key} both as a number and as a BigInt`);
}

/**
 * @param {unknown} root
 * @returns {bigint} A value that the caller owns.
 */
function newValue(root) {
  if (typeof root !== 'object') return newScalar(root);
  /**
   * Each container is copied once, however many others share it.
   * @type {Map<unknown, { pointer: bigint, done: number, items: ArrayLike<unknown>, keys?: unknown[], closed: boolean }>}
   */
  const copies = new Map();
  /** @param {unknown} value */
  const open = (value) => {
    const contents = contentsOf(value);
    if (!contents) return undefined;
    const pointer = contents.keys ? c.expr_value_new_map() : c.expr_value_new_list();
    const copy = { pointer, done: 0, closed: false, ...contents };
    copies.set(value, copy);
    return copy;
  };

  const outermost = open(root);
  if (!outermost) return newScalar(root);
  const path = [outermost];
  try {
    for (let copy; (copy = path.at(-1)); ) {
      if (copy.done >= copy.items.length) {
        copy.closed = true;
        path.pop();
        continue;
      }
      if (!(copy.done in copy.items)) throw new TypeError(`an array has a hole at index ${copy.done}`);
      const item = copy.items[copy.done];
      const known = copies.get(item);
      if (known && !known.closed) throw new TypeError('a value cannot contain itself');
      const inner = known ? undefined : open(item);
      if (inner) {
        path.push(inner);
        continue;
      }
      const pointer = known?.pointer ?? newScalar(item);
      try {
        if (copy.keys) insert(copy.pointer, copy.keys[copy.done], pointer);
        else c.expr_value_push(copy.pointer, pointer);
      } finally {
        if (!known) c.expr_value_free(pointer);
      }
      copy.done++;
    }
    return c.expr_value_copy(outermost.pointer);
  } finally {
    for (const { pointer } of copies.values()) c.expr_value_free(pointer);
  }
}

/**
 * @param {bigint} pointer
 * @param {number} type
 * @param {boolean} bigints
 */
function readScalar(pointer, type, bigints) {
  switch (type) {
    case c.EXPR_FLOAT:
      return c.expr_value_float(pointer);
    case c.EXPR_INT: {
      const integer = c.expr_value_int(pointer);
      return bigints || !Number.isSafeInteger(Number(integer)) ? BigInt(integer) : Number(integer);
    }
    case c.EXPR_STRING:
      return koffi.decode.string(c.expr_value_string(pointer, sizes), Number(sizes[0]));
    default:
      return null;
  }
}

/**
 * An object, unless that would turn a key into a string or move it: objects put keys such as "2" first.
 * @param {bigint} pointer
 * @param {Value[]} items
 * @param {boolean} bigints
 * @returns {Value}
 */
function readMap(pointer, items, bigints) {
  const entries = items.map((item, index) => {
    const key = c.expr_value_key_at(pointer, index);
    return /** @type {[string | number | bigint, Value]} */ ([readScalar(key, c.expr_value_type(key), bigints), item]);
  });
  const object = Object.fromEntries(entries);
  const keys = Object.keys(object);
  return entries.every(([key], index) => key === keys[index]) ? object : new Map(entries);
}

/**
 * @param {bigint} root A borrowed value.
 * @param {boolean} bigints
 * @returns {Value}
 */
function readValue(root, bigints) {
  /** @type {{ pointer: bigint, type: number, length: number, items: Value[] }[]} */
  const path = [];
  for (let pointer = root; ; ) {
    const type = c.expr_value_type(pointer);
    if (type === c.EXPR_LIST || type === c.EXPR_MAP) path.push({ pointer, type, length: c.expr_value_len(pointer), items: [] });
    else if (path.length === 0) return readScalar(pointer, type, bigints);
    else path[path.length - 1].items.push(readScalar(pointer, type, bigints));

    let innermost = path[path.length - 1];
    while (innermost.items.length === innermost.length) {
      const value = innermost.type === c.EXPR_LIST ? innermost.items : readMap(innermost.pointer, innermost.items, bigints);
      path.pop();
      if (path.length === 0) return value;
      innermost = path[path.length - 1];
      innermost.items.push(value);
    }
    pointer = c.expr_value_at(innermost.pointer, innermost.items.length);
  }
}

/**
 * @param {bigint} pointer A value that this frees.
 * @param {boolean} bigints
 */
function takeValue(pointer, bigints) {
  try {
    return readValue(pointer, bigints);
  } finally {
    c.expr_value_free(pointer);
  }
}

module.exports = { newValue, readValue, takeValue };

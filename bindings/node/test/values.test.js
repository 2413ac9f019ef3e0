'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const vm = require('node:vm');
const { Context, evaluate } = require('libexpr');
const { assertKind } = require('./support.js');

const echo = (value, dialect = 'standard') => new Context({ dialect, variables: { value } }).get('value');

test('values come back as they went', () => {
  const texts = ['', 'a\0b\0', '\ufeffé€😀', 'é'.repeat(3e6)];
  for (const value of [null, 0.1, -0, NaN, -Infinity, ...texts, [], {}, [1, ['a', null], { b: [{}], 'c\0': 2 }]]) {
    assert.deepEqual(echo(value), value);
  }
});

test('other things that stand for values', () => {
  class Orc {
    hp = 3;
  }
  const given = [true, false, undefined, 7n, Uint8Array.of(1, 2), new Orc(), Object.create(null), new Map([['a', 1]])];
  assert.deepEqual(echo(given), [1, 0, null, 7, [1, 2], { hp: 3 }, {}, { a: 1 }]);
  assert.deepEqual(echo(vm.runInNewContext('({ a: [new Map()] })')), { a: [{}] });
});

test('a number is a float and a BigInt an int', () => {
  const context = new Context({ dialect: 'fusion', variables: { float: 7, int: 7n } });
  assert.deepEqual(context.evaluate('[float / 2, int / 2]'), [3.5, 3]);
  assert.deepEqual(new Context({ dialect: 'fusion', bigints: true }).evaluate('[3, 3.0]'), [3n, 3]);
  assert.equal(echo(2n ** 60n), 2 ** 60);
  assertKind('overflow', () => echo(2n ** 60n + 1n));
  for (const huge of [2n ** 63n, -(2n ** 63n) - 1n, [10n ** 400n]]) assert.throws(() => echo(huge), RangeError);
});

test('__proto__ is a key like any other', () => {
  const map = evaluate('{__proto__: {admin: 1}, constructor: 2}');
  assert.equal(Object.getPrototypeOf(map), Object.prototype);
  assert.deepEqual(Object.entries(map), [['__proto__', { admin: 1 }], ['constructor', 2]]);
  assert.equal(evaluate('map.__proto__.admin', { map }), 1);
});

test('a map is a Map if an object would lose its order or its number keys', () => {
  assert.deepEqual(Object.keys(evaluate('{"1": 0, b: 0, a: 0}')), ['1', 'b', 'a']);
  assert.deepEqual([...evaluate('{b: 1, "2": 3}')], [['b', 1], ['2', 3]]);
  assert.deepEqual([...echo(new Map([[-1, 'a'], [2.5, 'b']]), 'obse')], [[-1, 'a'], [2.5, 'b']]);
});

test('what is no value is refused, and the variable stays', () => {
  const cycle = [{}];
  cycle[0].again = cycle;
  const context = new Context({ variables: { a: 1 } });
  const keys = [new Map([[null, 1]]), new Map([[1, 1], [1n, 2]]), { '\ud800': 1 }];
  for (const value of [() => 1, Symbol(), new Date(), new Set(), Promise.resolve(), '\ud800', cycle, new Array(2 ** 32 - 1), ...keys]) {
    assert.throws(() => context.set('a', value), TypeError);
    assert.throws(() => context.set('a', [1, { value }]), TypeError);
  }
  assert.equal(context.get('a'), 1);
});

test('depth does not overflow the stack', () => {
  let deep = 1;
  for (let level = 0; level < 25_000; level++) deep = [{ deep }];
  let levels = 0;
  for (let part = echo(deep); part !== 1; part = part[0].deep) levels++;
  assert.equal(levels, 25_000);
});

test('shared parts are no cycle, and a vast value made of them meets the limit', () => {
  let shared = [1];
  assert.deepEqual(echo([shared, shared]), [[1], [1]]);
  for (let level = 0; level < 100; level++) shared = [shared, shared];
  assertKind('out_of_memory', () => new Context({ options: { max_memory: 1 << 20 }, variables: { shared } }));
});

test('a getter may use the context, and even close it', () => {
  const context = new Context();
  context.set('a', { get b() { return context.evaluate('[1]'); } });
  assert.deepEqual(context.get('a'), { b: [1] });
  assertKind('argument', () => context.set('a', { get b() { return context.close(); } }), /closed/);
});

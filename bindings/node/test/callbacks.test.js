'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Context, evaluate } = require('libexpr');
const { assertKind, errorOf } = require('./support.js');

test('functions over numbers, interpreted and from machine code', () => {
  for (const jit of [0, 2]) {
    const context = new Context({ options: { jit }, variables: { x: 10 } });
    context.setFunction('less', (a, b) => a - b);
    context.setFunction('total', (...all) => all.reduce((a, b) => a + b, 0), { arity: [0, Infinity] });
    context.setFunction('odd', (n) => n % 2 === 1);
    assert.equal(context.compile('less(x, 3) + total() + total(1, 2, x) + odd(3)').run(), 21);
    assertKind('arity', () => context.evaluate('less(1)'));
    assertKind('type', () => context.evaluate('less(1, "a")'));
    context.removeFunction('less');
    assertKind('unknown_name', () => context.evaluate('less(1, 2)'));
  }
});

test('functions over values', () => {
  const context = new Context();
  context.setValueFunction('pack', (...args) => ({ args }), { arity: [1, 3] });
  context.setValueFunction('nothing', () => {});
  assert.deepEqual(context.evaluate('pack("é", [1, {a: 2}], nothing())'), { args: ['é', [1, { a: 2 }], null] });
  assertKind('arity', () => context.evaluate('pack(1, 2, 3, 4)'));
});

test('the resolver', () => {
  const context = new Context();
  const known = new Map([['orc', { hp: 5 }], ['größe', 2], ['empty', null]]);
  context.setResolver((name) => known.get(name));
  assert.deepEqual(context.evaluate('[orc.hp * größe, empty]'), [10, null]);
  assertKind('unknown_name', () => context.evaluate('elf'));
  context.setResolver(null);
  assertKind('unknown_name', () => context.evaluate('orc'));
});

test('bad functions and settings are refused', () => {
  const context = new Context();
  assert.throws(() => context.setFunction('f', 1), TypeError);
  assert.throws(() => context.setFunction('f', () => 1, { pur: true }), TypeError);
  assert.throws(() => context.setResolver({}), TypeError);
  for (const arity of [-1, 0.5, [2, 1], [0, -1], 2 ** 32]) assert.throws(() => context.setFunction('f', () => 1, { arity }), RangeError);
  for (const result of [undefined, '1', Promise.resolve(1)]) {
    context.setFunction('f', () => result);
    assert.throws(() => context.evaluate('f()'), /must be a number/);
  }
  context.setValueFunction('f', async () => 1);
  assert.throws(() => context.evaluate('f()'), /not Promise/);
});

test('whatever is thrown stops the run and comes back as itself', () => {
  for (const exception of [new RangeError('mine'), 'text', undefined, 0]) {
    const context = new Context({ variables: { after: 0 } });
    const fail = () => {
      throw exception;
    };
    context.setFunction('f', fail, { pure: true });
    context.setValueFunction('g', fail, { pure: true });
    context.setResolver(fail);
    for (const source of ['f()', 'g()', 'h']) {
      assert.equal(errorOf(() => context.evaluate(`a = ${source}; after = 1`)), exception);
      assert.equal(errorOf(() => context.compile(source).run()), exception);
      assert.equal(errorOf(() => context.kernel(source).call()), exception);
      assert.equal(errorOf(() => context.kernel(source).map([])), exception);
    }
    assert.equal(context.get('after'), 0);
    assertKind('syntax', () => context.evaluate('1 +'));
  }
});

test('a resolver that throws while blitz compiles', () => {
  const context = new Context({ dialect: 'blitz' });
  context.setResolver(() => JSON.parse('{'));
  assert.throws(() => context.compile('a'), SyntaxError);
});

test('runs nest, and an inner failure may be caught or passed on', () => {
  const context = new Context();
  context.setValueFunction('run', (source) => context.evaluate(source));
  context.setValueFunction('attempt', (source) => errorOf(() => context.evaluate(source)).kind);
  assert.equal(context.evaluate(`1 + run("2 + run('3')")`), 6);
  assert.deepEqual(context.evaluate(`[attempt("run('1 +')"), 2]`), ['syntax', 2]);
  assert.equal(assertKind('unknown_name', () => context.evaluate('1 + run("nothing")')).column, 1);

  context.setFunction('below', (n) => (n > 1 ? factorial.call(n - 1) : 1), { pure: true });
  const factorial = context.kernel('below(n) * n', ['n']);
  assert.equal(factorial.call(10), 3628800);
});

test('endless nesting is a limit, with a deeply nested source at every level', () => {
  let level = 0;
  const deep = (inner) => `${'('.repeat(250)}${inner} + ${level++}${')'.repeat(250)}`;
  for (const dialect of ['standard', 'fusion', 'cnc', 'blitz', 'ptc', 'obse']) {
    const context = new Context({ dialect, options: { jit: 2 } });
    context.setFunction('f', (x) => context.evaluate(deep(`(f(${x}))`)));
    context.setResolver(() => context.kernel(`${'(1 + '.repeat(250)}b${')'.repeat(250)}`));
    assertKind('limit', () => context.evaluate('f(1)'), /inside one another/);
    assertKind('limit', () => context.kernel('b'), /inside one another/);
  }
});

test("JavaScript's stack may overflow at any point of a run", () => {
  const context = new Context();
  context.setValueFunction('f', () => [1]);
  const program = context.compile('f()[0] + f()[0]');
  let overflows = 0;
  const dive = () => {
    try {
      return dive();
    } catch {
      overflows++;
      return program.run();
    }
  };
  assert.equal(dive(), 2);
  assert.ok(overflows > 1);
  context.close();
});

test('there may be more functions than koffi has slots', () => {
  const context = new Context();
  for (let index = 0; index < 10_000; index++) context.setFunction(`f${index}`, () => index);
  assert.equal(context.evaluate('f1() + f9999()'), 10_000);
});

test('a function may replace itself, and use other contexts', () => {
  const context = new Context();
  context.setFunction('f', () => {
    context.setFunction('f', () => 20);
    return evaluate('1');
  });
  assert.deepEqual([context.evaluate('f()'), context.evaluate('f()')], [1, 20]);
});

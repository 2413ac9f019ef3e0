'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Context } = require('libexpr');
const { assertKind } = require('./support.js');

const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

/** Each check runs on the arrays themselves, and on the copies that a host function calls for. */
function testColumns(name, check) {
  test(name, () => check((source, parameters) => new Context().kernel(source, parameters)));
  test(`${name}, with a host function`, () => {
    const context = new Context();
    context.setFunction('same', (x) => x, { pure: true });
    check((source, parameters) => context.kernel(`same(${source})`, parameters));
  });
}

test('calls', () => {
  const context = new Context({ variables: { c: 1 } });
  const kernel = context.kernel('a * b + c', ['a', 'b']);
  context.set('c', 100);
  assert.deepEqual([kernel.call(2, 3), kernel.call(2n, true), kernel.parameters], [7, 3, ['a', 'b']]);
  assert.equal(context.kernel('c').call(), 100);
  for (const args of [[1], [1, 2, 3], [1, '2'], [1, undefined]]) assert.throws(() => kernel.call(...args), TypeError);
  assert.throws(() => kernel.call(1, 2n ** 53n + 1n), RangeError);
  context.setFunction('impure', () => 1);
  assertKind('read_only', () => context.kernel('impure()'));
});

testColumns('every type of column, at every length', (compile) => {
  const kernel = compile('a * b + c - d + e', [...'abcde']);
  for (const length of [0, 1, 3, 8, 19, 1000]) {
    const rows = Array.from({ length }, (_, row) => row);
    const inputs = [Float64Array.from(rows), Float32Array.from(rows), Int32Array.from(rows), rows, 0.5];
    const want = rows.map((row) => row * row + 0.5);
    assert.deepEqual(kernel.map(inputs), Float64Array.from(want));
    for (const Class of [Float64Array, Float32Array, Int32Array]) {
      const output = new Class(length);
      assert.equal(kernel.map(inputs, output), output);
      assert.deepEqual(output, Class.from(want));
    }
  }
});

testColumns('numbers alone fill the output, or one row', (compile) => {
  assert.deepEqual([...compile('a + 1', ['a']).map([1], new Int32Array(3))], [2, 2, 2]);
  assert.deepEqual([...compile('5', []).map([])], [5]);
});

testColumns('subarrays, shared memory and subclasses', (compile) => {
  const kernel = compile('-a', ['a']);
  const array = new Float64Array(new SharedArrayBuffer(48));
  array.set([1, 2, 3, 4, 5, 6]);
  kernel.map([array.subarray(1, 3)], array.subarray(3, 5));
  assert.deepEqual([...array], [1, 2, 3, -2, -3, 6]);
  class Vector extends Float32Array {
    get length() {
      return Math.hypot(...this);
    }
  }
  assert.deepEqual([...kernel.map([new Vector([30, 40])])], [-30, -40]);
});

testColumns('interleaved data, in place', (compile) => {
  const array = Float32Array.of(0, 2, 10, -4, 99, 8);
  const [x, speed] = [0, 1].map((offset) => ({ array, offset, stride: 2 }));
  assert.equal(compile('x + speed * dt', ['x', 'speed', 'dt']).map([x, speed, 0.5], x), array);
  assert.deepEqual([...array], [1, 2, 8, -4, 103, 8]);
});

testColumns('any overlap reads the old numbers', (compile) => {
  const kernel = compile('a + 1000', ['a']);
  const layouts = [1, 2, 3].flatMap((stride) => [0, 1, 2, 7].map((offset) => ({ offset, stride })));
  const rows = 700;
  for (const from of layouts) {
    for (const to of layouts) {
      const array = Float64Array.from({ length: 3 * rows + 7 }, (_, index) => index);
      const want = array.slice();
      for (let row = 0; row < rows; row++) want[to.offset + row * to.stride] = from.offset + row * from.stride + 1000;
      const column = ({ offset, stride }) => ({ array: array.subarray(0, offset + rows * stride), offset, stride });
      kernel.map([column(from)], column(to));
      assert.deepEqual(array, want);
    }
  }
});

testColumns('a failed row is named, and only those before it are written', (compile) => {
  const output = Float64Array.of(-1, -1, -1);
  const error = assertKind('index', () => compile('[7, 8][i]', ['i']).map([[1, 2, 0]], output));
  assert.deepEqual([error.row, [...output]], [1, [8, -1, -1]]);
  assert.equal(assertKind('overflow', () => compile('a', ['a']).map([[3e9]], new Int32Array(1))).row, 0);
});

testColumns('bad columns are refused', (compile) => {
  const kernel = compile('a + b', ['a', 'b']);
  const array = new Float64Array(4);
  assert.throws(() => kernel.map([array, new Float64Array(3)]), /column of a has 4 rows, but the column of b has 3/);
  assert.throws(() => kernel.map([array, 1], new Float64Array(5)), /the output has 5/);
  for (const layout of [{ offset: -1 }, { offset: 4 }, { offset: 0.5 }, { stride: 0 }, { stride: -1 }, { stride: NaN }]) {
    assert.throws(() => kernel.map([{ array, ...layout }, 1]), RangeError);
    assert.throws(() => kernel.map([1, 1], { array, ...layout }), RangeError);
  }
  for (const bad of [null, 'a', ['1'], new Uint8Array(4), array.buffer, {}, { array, step: 2 }]) {
    assert.throws(() => kernel.map([bad, 1]), TypeError);
    assert.throws(() => kernel.map([1, 1], bad), TypeError);
  }
  for (const inputs of [[array], [1, 2, 3], Float64Array.of(1, 2), undefined]) assert.throws(() => kernel.map(inputs), TypeError);
});

testColumns('detached buffers are refused', (compile) => {
  const kernel = compile('a + b', ['a', 'b']);
  const array = new Float64Array(100);
  const detaching = {
    get array() {
      detach(array);
      return new Float64Array(100);
    },
  };
  assert.throws(() => kernel.map([array, detaching]), /column of a is detached/);
  assert.throws(() => kernel.map([1, array]), /column of b is detached/);
  assert.throws(() => kernel.map([1, 1], array), /output is detached/);
});

test('a host function may take the memory away in mid-run', () => {
  const mapWhile = (action, input, output) => {
    const context = new Context();
    context.setFunction('f', (x) => (x === 1 ? action() : x) ?? x, { pure: true });
    return context.kernel('f(x)', ['x']).map([input], output);
  };
  const counting = () => Float64Array.from({ length: 5000 }, (_, row) => row);
  const resizable = () => new Float64Array(new ArrayBuffer(40_000, { maxByteLength: 40_000 }));
  const [input, shrinking, detached] = [resizable(), resizable(), counting()];
  input.set(counting());
  assert.deepEqual(mapWhile(() => input.buffer.resize(0), input), counting());
  assert.throws(() => mapWhile(() => shrinking.buffer.resize(8), counting(), shrinking), /shrunk the output/);
  assert.throws(() => mapWhile(() => void detach(detached), counting(), detached), /output is detached/);
});

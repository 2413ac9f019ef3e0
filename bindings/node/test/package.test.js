'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const libexpr = require('libexpr');
const { runNode } = require('./support.js');

const folder = path.dirname(require.resolve('libexpr/package.json'));

test('import and require give the same things', async () => {
  const imported = await import('libexpr');
  for (const name of Object.keys(libexpr)) assert.equal(imported[name], libexpr[name], name);
  assert.equal(imported.evaluate('6 * 7'), 42);
});

test('the package has the version of its library, and the licences', () => {
  assert.equal(require('libexpr/package.json').version, libexpr.version);
  assert.match(fs.readFileSync(path.join(folder, 'LICENSE-MIT'), 'utf8'), /Permission is hereby granted/);
  assert.match(fs.readFileSync(path.join(folder, 'LICENSE-APACHE'), 'utf8'), /Apache License/);
  assert.match(fs.readFileSync(path.join(folder, 'NOTICES.txt'), 'utf8'), /indexmap/);
});

test('the library is the one inside the package, unless LIBEXPR_LIBRARY names another', () => {
  assert.ok(fs.readFileSync('/proc/self/maps', 'utf8').includes(path.join(folder, 'lib')));
  const other = fs.realpathSync(path.join(process.env.PREFIX, 'lib/libexpr.so'));
  const { stdout } = runNode("require('libexpr'); console.log(fs.readFileSync('/proc/self/maps', 'utf8'))", { LIBEXPR_LIBRARY: other });
  assert.ok(stdout.includes(other) && !stdout.includes(path.join(folder, 'lib')));
});

test('a missing library says what to do', () => {
  const { stderr } = runNode("require('libexpr')", { LIBEXPR_LIBRARY: path.resolve('missing.so') });
  assert.match(stderr, /cannot load .*missing\.so.*\nSet LIBEXPR_LIBRARY/);
});

test("a small stack in koffi's settings is enlarged, or refused if it is too late", () => {
  const small = "const koffi = require('koffi'); koffi.config({ sync_stack_size: 65536 });";
  assert.equal(runNode(`${small} require('libexpr'); console.log(String(koffi.config().sync_stack_size))`).stdout, '4194304\n');
  assert.match(runNode(`${small} koffi.load(null); require('libexpr')`).stderr, /needs koffi's sync_stack_size/);
});

test('with the stack that another user of koffi has fixed, callbacks nest less deeply', () => {
  const { stderr } = runNode(`
    require('koffi').load(null);
    const context = new (require('libexpr').Context)({ dialect: 'blitz' });
    context.setResolver(() => context.compile('(1 + '.repeat(20) + 'a' + ')'.repeat(20)));
    context.compile('a');`);
  assert.match(stderr, /ExprError: .* only 12 callbacks/);
});

test('it loads twice, as under a test runner that resets modules', () => {
  const again = "for (const file in require.cache) if (file.includes('libexpr')) delete require.cache[file];";
  assert.equal(runNode(`require('libexpr'); ${again} console.log(require('libexpr').evaluate('"a" + 1'))`).stdout, 'a1\n');
});

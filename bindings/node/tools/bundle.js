// The steps around `npm pack`: `add` brings in what the package needs from the rest of the project, and `remove` takes it away.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { BUNDLED, FILE_NAME } = require('../src/location.js');

const PACKAGE = path.resolve(__dirname, '..');
const PROJECT = path.resolve(PACKAGE, '../..');
const COPIES = {
  'LICENSE-APACHE': 'LICENSE-APACHE',
  'LICENSE-MIT': 'LICENSE-MIT',
  'NOTICES.txt': 'NOTICES.txt',
  'README.md': 'docs/hosts/node.md',
};

/**
 * npm runs this in the package's folder, which need not be where the user typed the path.
 * @param {string} file
 */
const asTyped = (file) => path.resolve(process.env.INIT_CWD ?? '', file);

function buildLibrary() {
  const env = { ...process.env };
  if (env.CARGO_TARGET_DIR) env.CARGO_TARGET_DIR = asTyped(env.CARGO_TARGET_DIR);
  const cargo = spawnSync('cargo', ['build', '--release', '--locked', '--message-format=json-render-diagnostics'], {
    cwd: PROJECT,
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    maxBuffer: Infinity,
  });
  /** @type {string[]} */
  const built = cargo.status === 0 ? cargo.stdout.trim().split('\n').flatMap((line) => JSON.parse(line).filenames ?? []) : [];
  const library = built.find((file) => path.basename(file) === FILE_NAME);
  if (library) return library;
  const reason = cargo.error ? ` (${cargo.error.message})` : '';
  throw new Error(`cargo did not build ${FILE_NAME}${reason}. Install Rust, or set LIBEXPR_LIBRARY to a built library.`);
}

function add() {
  const given = process.env.LIBEXPR_LIBRARY;
  const library = given ? asTyped(given) : buildLibrary();
  if (!fs.statSync(library, { throwIfNoEntry: false })?.isFile()) throw new Error(`LIBEXPR_LIBRARY is no file: ${library}`);
  fs.mkdirSync(path.dirname(BUNDLED), { recursive: true });
  fs.copyFileSync(library, BUNDLED);
  for (const [copy, origin] of Object.entries(COPIES)) fs.copyFileSync(path.join(PROJECT, origin), path.join(PACKAGE, copy));
}

function remove() {
  for (const name of ['lib', ...Object.keys(COPIES)]) fs.rmSync(path.join(PACKAGE, name), { recursive: true, force: true });
}

try {
  remove();
  if (process.argv[2] === 'add') add();
} catch (error) {
  console.error(`libexpr: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}

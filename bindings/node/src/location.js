// Where the package keeps the shared library.
'use strict';

const path = require('node:path');

/** @type {Partial<Record<NodeJS.Platform, string>>} */
const FILE_NAMES = { darwin: 'libexpr.dylib', win32: 'expr.dll' };
const FILE_NAME = FILE_NAMES[process.platform] ?? 'libexpr.so';
const BUNDLED = path.resolve(__dirname, '../lib', `${process.platform}-${process.arch}`, FILE_NAME);

module.exports = { BUNDLED, FILE_NAME };

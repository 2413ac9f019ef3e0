'use strict';

const { Context } = require('./context.js');
const { ExprError } = require('./error.js');
const { interrupt } = require('./interrupt.js');
const { Kernel } = require('./kernel.js');
const { c } = require('./library.js');
const { Program } = require('./program.js');

const version = c.expr_version();

/**
 * @param {string} source
 * @param {import('../index.js').Variables} [variables]
 */
function evaluate(source, variables) {
  const context = new Context({ variables });
  try {
    return context.evaluate(source);
  } finally {
    context.close();
  }
}

// Plain names, so that Node finds them for `import` too.
module.exports = { Context, ExprError, Kernel, Program, evaluate, interrupt, version };

'use strict';

const { c, sizes, secondSize } = require('./library.js');

/** @import * as Api from '../index.js' */

/** @implements {Api.ExprError} */
class ExprError extends Error {
  static {
    this.prototype.name = 'ExprError';
  }

  /**
   * @param {string} kind
   * @param {string} message
   */
  constructor(kind, message) {
    super(message);
    this.kind = kind;
    /** @type {Api.Span | null} */
    this.span = null;
    this.line = 0;
    this.column = 0;
    this.excerpt = '';
    this.text = message;
    /** @type {number | null} */
    this.row = null;
  }
}

/**
 * @param {number} status
 * @param {bigint} report
 * @param {string} source
 */
function errorFromReport(status, report, source) {
  const kind = c.expr_status_name(status);
  if (!report) return new ExprError(kind, kind);
  const message = c.expr_report_message(report);
  const details = { text: c.expr_report_text(report), excerpt: c.expr_report_excerpt(report) };
  c.expr_report_position(report, sizes, secondSize);
  const [line, column] = [Number(sizes[0]), Number(sizes[1])];
  c.expr_report_span(report, sizes, secondSize);
  const bytes = Buffer.from(source);
  const [start, end] = [sizes[0], sizes[1]].map((offset) => bytes.toString('utf8', 0, Number(offset)).length);
  return Object.assign(new ExprError(kind, message), details, { line, column, span: line ? { start, end } : null });
}

module.exports = { ExprError, errorFromReport };

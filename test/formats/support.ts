import assert from 'node:assert/strict';
import { memorySink, setUp } from '../support/logs.js';

export const TRACE = { trace_id: '4bf92f3577b34da6a3ce929d0e0e4736', span_id: '00f067aa0ba902b7', trace_flags: '01' };

/** The texts that `format` gives for what `write` logs. A format that throws would hide behind the JSON fallback. */
export function formatted(format, write, config = {}) {
  const sink = memorySink();
  const { log, logs, errors } = setUp({ level: 'all', outputs: [{ to: sink, format }], ...config });
  write(log, logs);
  void logs.shutdown();
  assert.deepEqual(errors, []);
  return sink.texts;
}

/** An error whose stack does not depend on where the test runs. */
export function errorAt(frames, error) {
  error.stack = [`${error.name}: ${error.message}`, ...frames.map((frame) => `    at ${frame}`)].join('\n');
  return error;
}

const unescape = (text) =>
  text.replace(/\\(u[\da-f]{4}|.)/g, (_, code) =>
    code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : ({ n: '\n', r: '\r', t: '\t' }[code] ?? code),
  );

/** A strict reader of logfmt: anything but pairs with single spaces between them fails. */
export function readLogfmt(line) {
  const pairs = [...line.matchAll(/([^ ="]+)=(?:"((?:[^"\\]|\\.)*)"|([^ ="]*))(?: |\n$)/gy)];
  assert.equal(pairs.map(([pair]) => pair).join(''), line);
  return pairs.map(([, key, quoted, bare]) => [key, quoted === undefined ? bare : unescape(quoted)]);
}

/** A strict reader of LTSV. */
export function readLtsv(line) {
  return line
    .slice(0, -1)
    .split('\t')
    .map((field) => {
      const [, label, value] = /^([\w.-]+):([^\0\n\r]*)$/.exec(field) ?? assert.fail(`not a field: ${field}`);
      return [label, unescape(value)];
    });
}

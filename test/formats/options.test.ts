import assert from 'node:assert/strict';
import { ConfigError, duration } from '../../src/index.js';
import { SHIPPED_FORMATS } from '../../src/formats/named.js';
import { formatted } from './support.js';

for (const [name, factory] of Object.entries(SHIPPED_FORMATS)) {
  describe(`the shared options of ${name}`, () => {
    const line = (options, config = {}) =>
      formatted({ name, ...options }, (log) => log.warn('hello', { took: duration(1500) }), config)[0];

    it('choose the spelling of the level, the time and durations', () => {
      const cases = [
        [{ level: 'lower' }, /\bwarn\b/],
        [{ level: 'upper' }, /\bWARN\b/],
        [{ level: 'short' }, /\bWRN\b/],
        [{ level: 'number', keys: { time: false } }, /\b40\b/],
        [{ level: 'lower', color: true }, /\[33mwarn/],
        [{ time: 'iso' }, /2026-01-01T00:00:00\.000Z/],
        [{ time: 'clock' }, /(?<!T)\b\d\d:\d\d:00\.000\b/],
        [{ time: 'seconds' }, /\b1767225600\b/],
        [{ time: 'milliseconds' }, /\b1767225600000\b/],
        [{ time: 'nanoseconds' }, /\b1767225600000000000\b/],
        [{ time: (time) => `year-${new Date(time).getUTCFullYear()}` }, /year-2026/],
        [{ durations: 'milliseconds' }, /took\W+1500\b/],
        [{ durations: 'seconds' }, /took\W+1\.5(?!s)/],
        [{ durations: 'nanoseconds' }, /took\W+1500000000\b/],
        [{ durations: 'text' }, /took\W+1\.5s/],
        [{ lineEnding: '\r\n' }, /[^\r]\r\n$/],
      ];
      for (const [options, expected] of cases) assert.match(line(options), expected);
    });

    it('write the call site short or in full', () => {
      assert.match(line({}, { caller: true }), /(?<!\/)formats\/options\.test\.ts/);
      assert.ok(line({ caller: 'full' }, { caller: true }).includes(__filename));
    });

    it('leave out each part whose key is false', () => {
      const traces = { time: /2026/, level: /warn/, logger: /\bapp\b/, message: /hello/ };
      const options = { time: 'iso', level: 'lower' };
      const config = { caller: true, stacktrace: 'warn' };
      for (const [part, trace] of Object.entries(traces)) {
        assert.match(line(options), trace);
        assert.doesNotMatch(
          line({ ...options, keys: { [part]: false } }).replace(/"(pid|hostname)":[^,]*/g, ''),
          trace,
        );
      }
      assert.match(line({ keys: { caller: false, stack: 'frames' } }, config), /frames\W.*options\.test/s);
      assert.doesNotMatch(line({ keys: { caller: false, stack: false } }, config), /options\.test/);
    });

    it('refuse a bad one by name', () => {
      for (const options of [{ colour: true }, { level: 'loud' }, { color: 'yes' }, { keys: { msg: 'm' } }]) {
        const [option] = Object.keys(options);
        assert.throws(
          () => factory(options),
          (error) => error instanceof ConfigError && error.message.startsWith(name) && error.message.includes(option),
        );
      }
    });
  });
}

describe("a user's format", () => {
  it('is one function, which may build on a shipped one', () => {
    const inner = SHIPPED_FORMATS.logfmt({ keys: { time: false, logger: false } });
    const format = (entry) => `${entry.logger.name}> ${Buffer.from(inner(entry)).toString()}`;
    assert.deepEqual(
      formatted(format, (log) => log.info('hello')),
      ['app> level=info msg=hello\n'],
    );
  });
});

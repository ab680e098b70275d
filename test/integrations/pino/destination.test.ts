import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import pino from 'pino';
import { pinoDestination } from '../../../integrations/pino/index.js';
import { setUp } from '../../support/logs.js';
import { describeBridge } from '../shared/bridge-suite.js';

function start(options = {}) {
  const made = setUp({ level: 'trace' });
  const entries = () => made.lines().map((line) => JSON.parse(JSON.stringify({ ...line, time: undefined })));
  return { ...made, entries, destination: pinoDestination({ logs: made.logs, ...options }) };
}

describe('pinoDestination', () => {
  describeBridge(
    (logs) => pino({ level: 'debug' }, pinoDestination({ logs })),
    "require('pino')(require('logweir/pino').pinoDestination())",
  );

  const { isoTime, unixTime, isoTimeNano } = pino.stdTimeFunctions;
  for (const [name, options] of Object.entries({
    defaults: {},
    'messageKey and errorKey': { messageKey: 'text', errorKey: 'error' },
    'levels as labels': { formatters: { level: (level) => ({ level }) } },
    'levels under other keys': { formatters: { level: (_label, number) => ({ severity: 'BAD', rank: -number }) } },
    'ISO time': { timestamp: isoTime },
    'ISO time in nanoseconds': { timestamp: isoTimeNano },
    'time in seconds': { timestamp: unixTime },
    'a timestamp function': { timestamp: () => ',"at":"half past 12:00"' },
    'no time, no base and CRLF': { timestamp: false, base: {}, crlf: true },
    "syslog's levels": {
      customLevels: { error: 3, warning: 4, info: 6 },
      useOnlyCustomLevels: true,
      levelComparison: 'DESC',
    },
  })) {
    it(`makes the same entry with ${name}, also in a multistream`, () => {
      const { destination, entries } = start();
      const error = Object.assign(new TypeError('bad'), { stack: 'frames' });
      for (const stream of [destination, pino.multistream([{ stream: destination, level: 0 }])]) {
        pino({ name: 'shop', ...options }, stream)
          .child({ id: 7 })
          .error(error, 'failed %d times', 2);
      }
      const err = { type: 'TypeError', message: 'bad', stack: 'frames' };
      const entry = { level: 'error', logger: 'shop', msg: 'failed 2 times', id: 7, err };
      assert.deepEqual(entries(), [entry, entry]);
    });
  }

  it("keeps a call's own name, level and huge number as fields", () => {
    const { destination, entries } = start({ logger: 'legacy' });
    pino(destination).warn({ name: 'Ada', level: 3, id: 2n ** 63n, ratio: 0.1234567890123456 }, 'm');
    const fields = { name: 'Ada', field_level: 3, id: '9223372036854775808', ratio: 0.1234567890123456 };
    assert.deepEqual(entries(), [{ level: 'warn', logger: 'legacy', msg: 'm', ...fields }]);
  });

  it('takes lines however they are cut, and keeps one that is no JSON as text', async () => {
    const bytes = Buffer.from(
      '{"level":40,"msg":"é€"}\r\n\nplain text\n[1]\n{"severity":"ERROR","message":"m"}\n{"cut',
    );
    for (const size of [1, 7, bytes.length]) {
      const { destination, entries } = start();
      const count = Math.ceil(bytes.length / size);
      const chunks = Array.from({ length: count }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
      await pipeline(Readable.from(chunks), destination);
      assert.deepEqual(
        entries().map(({ level, msg }) => `${level} ${msg}`),
        ['warn é€', 'info plain text', 'info [1]', 'error m', 'info {"cut'],
      );
    }
  });

  it('keeps the time and the process of a line from elsewhere', () => {
    const { destination, entries } = start();
    destination.write('{"level":30,"time":1000,"pid":0,"hostname":"other.test","msg":"m"}\n');
    const fields = { field_time: 1000, pid: 0, hostname: 'other.test' };
    assert.deepEqual(entries(), [{ level: 'info', logger: 'root', msg: 'm', ...fields }]);
  });

  it("keeps pino's line apart from an unfinished one, and does not hold an endless one", () => {
    const { destination, messages } = start();
    destination.write('unfinished');
    pino(destination).info('whole');
    assert.deepEqual(messages(), ['unfinished', 'whole']);
    for (let count = 0; count < 16; count++) destination.write('x'.repeat(2 ** 16));
    assert.equal(messages().length, 3);
  });
});

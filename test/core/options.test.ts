import assert from 'node:assert/strict';
import { ConfigError, toBytes, toLevel, toMilliseconds } from '../../src/index.js';
import { redact } from '../../middleware/index.js';
import { setUp } from '../support/logs.js';
import { runScript } from '../support/processes.js';

const parsers = [
  [
    toMilliseconds,
    { '500ms': 500, '1.5s': 1500, '2 M': 120_000, '1h30m': 5_400_000, '7d': 604_800_000, 250: 250 },
    ['', 'soon', '1x', '1s2', -1, NaN, null],
  ],
  [toBytes, { '64KB': 65_536, '10 mb': 10_485_760, '1.5KiB': 1536, '12B': 12, 7: 7 }, ['', 'big', '1TB', 0, 1.5]],
  [
    toLevel,
    { DEBUG: 20, Wrn: 40, warning: 40, ' all ': 0, off: 100, 35: 35 },
    ['', 'loud', 'toString', 101, 1.5, true],
  ],
];

describe('options', () => {
  for (const [parse, good, bad] of parsers) {
    it(`${parse.name} reads what people type, and names the option for what it cannot`, () => {
      for (const [text, value] of Object.entries(good)) assert.equal(parse(text, 'here'), value, text);
      for (const value of bad)
        assert.throws(
          () => parse(value, 'here'),
          (error) => error instanceof ConfigError && error.message.startsWith('here must be'),
        );
    });
  }
});

describe('a factory that is listed as middleware', () => {
  it('is told that it has to be called', () => {
    const { log, errors } = setUp({ middleware: [redact] });
    log.info('m');
    assert.match(
      errors[0].message,
      /redact was listed without being called, and so runs with its defaults; write redact\(\)$/,
    );
  });
});

describe('the logger’s own troubles', () => {
  it('go to stderr as harmless text, each once, and ten a minute in all', async () => {
    const { stderr } = await runScript(`const { configure, getLogger } = require('logweir');
      configure({ middleware: [function odd(entry) { throw new Error(entry.message); }] });
      for (let n = 0; n < 100; n++) getLogger().info('bad\\n\\x1b[2J' + (n >> 1));`);
    assert.deepEqual(
      stderr
        .trimEnd()
        .split('\n')
        .map((line) => line.replace(/\d+( \(.*)?$/, '')),
      Array(10).fill('logweir: the middleware odd threw: bad [2J'),
    );
  });
});

import assert from 'node:assert/strict';
import { stripVTControlCharacters } from 'node:util';
import { duration } from '../../src/index.js';
import { wantsColor } from '../../src/formats/text/colors.js';
import { pretty } from '../../src/outputs/index.js';
import { runScript } from '../support/processes.js';
import { errorAt, formatted } from './support.js';

const bare = { keys: { time: false }, color: false };
const shown = (write, config = {}) => formatted(pretty(bare), write, config).join('');

describe('the pretty format', () => {
  it('puts the message and short fields on one line', () => {
    const fields = { id: 42, code: '42', name: 'a b', none: '', took: duration(1530), user: { id: 1, tags: ['a'] } };
    assert.equal(
      shown((log) => log.info('found', fields)),
      'INFO  app: found  id=42 code="42" name="a b" none="" took=1.53s user={ id: 1, tags: ["a"] }\n',
    );
  });

  it("puts the ids of the request and the trace after the call's own fields", () => {
    assert.equal(
      shown((log) => log.child({ request_id: 'r1', trace_id: 'f00d' }).info('found', { id: 42 })),
      'INFO  app: found  id=42 request_id=r1 trace_id=f00d\n',
    );
  });

  it('indents the further lines of a message and of a value', () => {
    assert.equal(
      shown((log) => log.warn('slow\r\nquery', { sql: 'SELECT *\n\tFROM orders\n', rows: 2 })),
      'WARN  app: slow\n    query\n    rows=2\n    sql:\n      SELECT *\n          FROM orders\n',
    );
  });

  it('gives a large object a row for each member', () => {
    const long = 'x'.repeat(80);
    assert.equal(
      shown((log) => log.info('sent', { body: { long, items: [{ id: 1 }, { long }] } })),
      `INFO  app: sent\n    body:\n      long: ${long}\n      items:\n        - { id: 1 }\n        - long=${long}\n`,
    );
  });

  it('shows an error with its properties and causes, and no frame twice', () => {
    const cause = errorAt(['read', 'route', 'main'], Object.assign(new TypeError('closed'), { code: 'ECONNRESET' }));
    const error = errorAt(['query', 'route', 'main'], new Error('failed', { cause }));
    assert.deepEqual(shown((log) => log.error('no order', error)).split('\n'), [
      'ERROR app: no order',
      '    err: Error: failed',
      '        at query',
      '        at route',
      '        at main',
      '      caused by: TypeError: closed',
      '        code=ECONNRESET',
      '          at read',
      '          … 2 more, as above',
      '',
    ]);
  });

  it('shows the errors of an AggregateError, under any key', () => {
    const failure = errorAt(['any'], new AggregateError([errorAt(['one'], new RangeError('far')), 'text'], 'all'));
    assert.match(
      shown((log) => log.error('x', { failure })),
      /failure: AggregateError: all\n +at any\n +errors:\n +- RangeError: far\n +at one\n +- text\n$/,
    );
  });

  it('keeps the message in a stack when the error has another by now', () => {
    const error = Object.assign(errorAt(['main'], new Error('before')), { message: 'after' });
    assert.match(
      shown((log) => log.error('x', error)),
      /err: Error: after\n +Error: before\n +at main\n$/,
    );
  });

  it('shows the call site and the stack', () => {
    assert.match(
      shown((log) => log.error('x'), { caller: true, stacktrace: 'error' }),
      /^ERROR app: x {2}\(formats\/pretty\.test\.ts:\d+\)\n {4}stack:\n {8}at /,
    );
  });

  it('changes nothing but colour when it colours', () => {
    const write = (log) => log.error('x\ny', { n: 1, err: errorAt(['a (node:fs:1:1)'], new Error('z')) });
    const [colored] = formatted(pretty({ ...bare, color: true }), write);
    assert.ok(colored.startsWith('\x1b[31mERROR\x1b[39m '));
    assert.equal(stripVTControlCharacters(colored), shown(write));
  });

  it('is the default in development, with the local time of day', async () => {
    const script = `const { configure, getLogger } = require('logweir');
      configure({ development: true, caller: false, clock: () => 1500 });
      getLogger('app').debug('hello');`;
    const { stdout } = await runScript(script, { env: { TZ: 'Asia/Kolkata' } });
    assert.equal(stdout, '05:30:01.500 DEBUG app: hello\n');
    const forced = await runScript(script, { env: { FORCE_COLOR: '1' } });
    assert.ok(forced.stdout.includes('\x1b[36mDEBUG'));
  });

  it('colours by the terminal, unless the environment says otherwise', () => {
    const cases = [
      [true, {}, true],
      [false, {}, false],
      [true, { NO_COLOR: '1' }, false],
      [true, { NO_COLOR: '' }, true],
      [true, { TERM: 'dumb' }, false],
      [false, { FORCE_COLOR: '1', NO_COLOR: '1' }, true],
      [true, { FORCE_COLOR: '0' }, false],
    ];
    const { env } = process;
    try {
      for (const [terminal, variables, expected] of cases) {
        process.env = variables;
        assert.equal(wantsColor(terminal), expected, JSON.stringify([terminal, variables]));
      }
    } finally {
      process.env = env;
    }
  });
});

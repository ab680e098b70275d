import assert from 'node:assert/strict';
import { setUp } from '../support/logs.js';
import { parseLines, runScript } from '../support/processes.js';
import { levelsOf, withVariable } from './support.js';

describe('a levels string', () => {
  const NAMES = ['other', 'http', 'sql', 'shop.db.pool'];

  for (const [levels, expected] of [
    ['*=info,http,-sql,shop.db=DBG', ['info', 'all', 'off', 'debug']],
    [' shop.db = dbg ;\r\n-sql  http, *=INFO,', ['info', 'all', 'off', 'debug']],
    ['debug', ['debug', 'debug', 'debug', 'debug']],
    ['Warning,shop.*=TRC', ['warn', 'warn', 'warn', 'trace']],
    ['other=INF,http=WRN,sql=ERR,shop=FTL', ['info', 'warn', 'error', 'fatal']],
    ['http=warn,http=35', ['info', '35', 'info', 'info']],
    ['', ['info', 'info', 'info', 'info']],
  ]) {
    it(`reads ${JSON.stringify(levels)}`, () => assert.deepEqual(levelsOf(setUp({ levels }).logs, ...NAMES), expected));
  }

  for (const term of ['http=loud', '=debug', 'http=', '-', '-http=debug', 'a=b=debug', '"debug"']) {
    it(`refuses ${term}`, () => {
      const named = ({ name, message }) =>
        name === 'ConfigError' && message.startsWith('levels') && message.includes(term.replaceAll('"', '\\"'));
      assert.throws(() => setUp({ levels: `info,${term}` }), named);
    });
  }

  it('beats level, and loggers beats it, for the same pattern', () => {
    const { logs } = setUp({ level: 'error', levels: 'warn,sql=trace', loggers: { sql: { level: 'off' } } });
    assert.deepEqual(levelsOf(logs, 'other', 'sql'), ['warn', 'off']);
  });
});

describe('the environment variable', () => {
  const under = (value, config = {}) => withVariable('LOGWEIR', value, () => setUp({ env: undefined, ...config }));

  it("is a layer above the application's most specific pattern, and below an operator", () => {
    const { logs } = under('debug', { levels: 'shop.db=off' });
    logs.override('sql', { level: 'error' });
    assert.deepEqual(levelsOf(logs, 'shop.db', 'sql'), ['debug', 'error']);
    assert.equal(logs.loggers({ pattern: 'shop.db' })[0].labels.level.layer, 'environment');
  });

  it('holds JSON too, however untidy', () => {
    const json =
      '\ufeff/* eu */ { "loggers": { "app": { "level": "DEBUG", "labels": { "x": "3" } } }, "fields": { "b": 2 }, }';
    const { log, lines, errors } = under(json, { fields: { a: 1, b: 1 } });
    log.debug('hello');
    assert.deepEqual([lines()[0].a, lines()[0].b, log.labels.get('x'), errors], [1, 2, 3, []]);
  });

  for (const quoted of ['"app=trace"', `'{"level":"trace"}'`, 'app=trace\r']) {
    it(`reads ${JSON.stringify(quoted)} as an env file leaves it`, () => {
      assert.deepEqual(levelsOf(under(quoted).logs, 'app'), ['trace']);
    });
  }

  for (const [value, complaint] of [
    ['debug,sql=loud', /^LOGWEIR was ignored: levels: the level in "sql=loud"/],
    ['{"level":"debug"', /^LOGWEIR was ignored: LOGWEIR:1:17: expected a comma/],
    ['{level:debug}', /LOGWEIR:1:2: expected a key in double quotes/],
    ['{"level":"debug","caller":3}', /LOGWEIR:1:27: caller must be true or false/],
    ['{"level":"debug","exitOnFatal":true}', /LOGWEIR:1:18: settings: unknown option "exitOnFatal"/],
    ['{"level":"debug","outputs":[{"to":"file:///dev/null/a.log"}]}', /^LOGWEIR was ignored: .*\/dev\/null\/a\.log/],
  ]) {
    it(`is reported and ignored whole when it is ${value}`, () => {
      const { log, errors, messages } = under(value, { level: 'warn' });
      log.info('hidden');
      log.warn('written');
      assert.deepEqual([messages(), errors.length], [['written'], 1]);
      assert.match(errors[0].message, complaint);
    });
  }

  it('can be another one, or none', () => {
    const named = withVariable('SHOP_LOG', 'trace', () => under('error', { env: 'SHOP_LOG' }));
    assert.deepEqual(levelsOf(named.logs, 'app'), ['trace']);
    assert.deepEqual(levelsOf(under('error', { env: false }).logs, 'app'), ['info']);
  });

  it('writes nothing before configure, and sets outputs after it', async () => {
    const env = { LOGWEIR: '{"level":"debug","outputs":[{"to":"stderr:"}]}' };
    const program = `const { configure, getLogger } = require('logweir');
      getLogger('app').error('before'); configure(); getLogger('app').debug('after');`;
    const { stdout, stderr } = await runScript(program, { env });
    assert.deepEqual([stdout, parseLines(stderr).map(({ msg }) => msg)], ['', ['after']]);
  });
});

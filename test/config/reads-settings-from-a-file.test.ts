import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { configureFromFile } from '../../src/index.js';
import { parseLines, tempFolder } from '../support/processes.js';
import { ENCODINGS, levelsOf, withConfigFile, withVariable } from './support.js';

describe('configureFromFile', () => {
  const clean = {
    level: 'debug',
    labels: { audit: 2 },
    fields: { city: 'Zürich', code: '007', flag: 'true' },
    loggers: { 'app.db': { level: 'warn', labels: { '.slow': 5 } } },
    caller: true,
    development: false,
  };
  const untidy = `// Logging\r\n{\r\n "$schema": "./config.schema.json",\r\n "level": "DEBUG", /* for now */
    "labels": { "audit": "2", },\r\n "fields": { "city": "Zürich", "code": "007", "flag": "true" },
    "loggers": { "app.db": { "level": "Warning", "labels": { ".slow": " 5" } } },
    "caller": "True", "development": "false",\r\n}\r\n`;

  function outcome(content) {
    const { load, logs, log, lines } = withConfigFile(content);
    load();
    logs.getLogger('app.db');
    log.debug('hello');
    return { loggers: logs.loggers(), lines: lines() };
  }

  it('sets levels, labels, fields and call sites', () => {
    const { loggers, lines } = outcome(JSON.stringify(clean));
    const { labels } = loggers.find(({ name }) => name === 'app.db');
    assert.deepEqual([labels.level.value, labels.audit.value, labels['app.db.slow'].value], [40, 2, 5]);
    assert.equal(labels.level.layer, 'application');
    assert.deepEqual([lines[0].city, lines[0].code, lines[0].flag], ['Zürich', '007', 'true']);
    assert.match(lines[0].caller, /from-a-file\.test\.ts:\d+$/);
  });

  for (const [name, encode] of Object.entries(ENCODINGS)) {
    it(`reads an untidy file in ${name} as it does a clean one`, () => {
      assert.deepEqual(outcome(encode(untidy)), outcome(JSON.stringify(clean)));
    });
  }

  it('replaces the outputs with URLs and formats', async () => {
    const target = join(tempFolder(), 'app.log');
    const format = { name: 'JSON', level: 'Upper', color: 'false', keys: { message: 'message', time: 'false' } };
    const { load, logs, log, lines } = withConfigFile(
      JSON.stringify({ outputs: [{ to: pathToFileURL(target), format, level: 'warn' }] }),
    );
    load();
    log.info('too low');
    log.warn('written');
    await logs.shutdown();
    assert.deepEqual(parseLines(readFileSync(target, 'utf8')), [{ level: 'WARN', logger: 'app', message: 'written' }]);
    assert.deepEqual(lines(), []);
  });

  it('lies over base, whose middleware stays, and under the environment', () => {
    const mark = (entry, next) => (entry.set('marked', true), next(entry));
    const file = {
      level: 'debug',
      fields: { b: 'file' },
      loggers: { app: { labels: { y: 2 } }, sql: { level: 'off' } },
    };
    const base = {
      levels: '*=error,cache=warn',
      fields: { a: 'base', b: 'base' },
      loggers: { app: { labels: { x: 1 }, middleware: [mark] } },
      env: 'LOGWEIR',
    };
    const { load, logs, log, lines } = withConfigFile(JSON.stringify(file), base);
    withVariable('LOGWEIR', 'sql=trace', load);
    log.debug('hello');
    assert.deepEqual(levelsOf(logs, 'app', 'cache', 'sql'), ['debug', 'warn', 'trace']);
    assert.deepEqual([log.labels.get('x'), log.labels.get('y')], [1, 2]);
    assert.deepEqual([lines()[0].a, lines()[0].b, lines()[0].marked], ['base', 'file', true]);
  });

  for (const [content, complaint] of [
    ['{\n  "level": "loud"\n}', ':2:12: level must be a level'],
    ['{\r\n  "levle": "info"\r\n}', ':2:3: settings: unknown option "levle"'],
    ['{ "middleware": [] }', ':1:3: settings: unknown option "middleware"'],
    ['{ "levels": "a=loud" }', ':1:13: levels: the level in "a=loud"'],
    ['{ "caller": "yes" }', ':1:13: caller must be true or false'],
    ['{ "labels": { "a.b": 1.5 } }', ':1:22: labels.a.b must be an integer'],
    ['{ "loggers": {\n"a.b": { "level": 101 } } }', ':2:19: loggers["a.b"].level must be'],
    ['{ "loggers": {\n"a": { "middleware": [] } } }', ':2:8: loggers["a"]: unknown option "middleware"'],
    ['{ "loggers": { "a": "debug" } }', ':1:21: loggers["a"]: the options must be an object'],
    ['{ "outputs": [{ "to": "stdout:" },\n{ "to": "nowhere:" }] }', ':2:9: outputs[1].to'],
    ['{ "outputs": [{ "to": "stdout:",\n"format": "xml" }] }', ':2:11: outputs[0].format must be one of'],
    [
      '{ "outputs": [{ "to": "stdout:", "format": { "name": "json",\n"time": "soon" } }] }',
      ':2:9: outputs[0].format.time must be',
    ],
    [
      '{ "outputs": [{ "to": "stdout:", "format": { "name": "json",\n"colour": true } }] }',
      ':2:1: outputs[0].format: unknown option "colour"',
    ],
    ['{ "outputs": [{ "to": "file:///dev/null/app.log" }] }', ':1:14: outputs: '],
    ['[]', ':1:1: the settings must be an object'],
    ['', ':1:1: it is empty'],
    ['{ "level": "debug" ', ':1:20: expected a comma or }'],
  ]) {
    it(`refuses a bad file with ${complaint}`, () => {
      const { load, path, log, messages } = withConfigFile(content);
      assert.throws(load, ({ name, message }) => name === 'ConfigError' && message.startsWith(path + complaint));
      log.info('the old settings stay');
      assert.equal(messages().length, 1);
    });
  }

  it('does not blame the file for a fault in base', () => {
    const start = () => assert.fail('no');
    assert.throws(withConfigFile('{"level":"info"}', { level: 'loud' }).load, /^ConfigError: level must be/);
    assert.throws(withConfigFile('{}', { middleware: [{ name: 'x', start }] }).load, /^ConfigError: the middleware x/);
  });

  it('names a file that is missing, a folder or too large, and a bad option', () => {
    const { path, logs, base } = withConfigFile('{}');
    assert.throws(() => configureFromFile(`${path}.no`, { logs }), /\.no cannot be read: there is no such file/);
    assert.throws(() => configureFromFile(tempFolder(), { logs }), /it is not a regular file/);
    assert.throws(() => configureFromFile(path, { logs, wach: true }), /unknown option "wach"/);
    assert.throws(() => configureFromFile(path, { logs, watch: 0 }), /watch must be true, false, or a duration/);
    assert.throws(() => configureFromFile(undefined), /the path must be/);
    configureFromFile(pathToFileURL(path), { logs, base });
    writeFileSync(path, `{}${' '.repeat(2 ** 20)}`);
    assert.throws(() => configureFromFile(path, { logs }), /larger than 1 MiB/);
  });
});

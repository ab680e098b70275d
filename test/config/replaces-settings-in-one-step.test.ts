import assert from 'node:assert/strict';
import { ConfigError, registerFormat, registerSink } from '../../src/index.js';
import { memorySink, setUp } from '../support/logs.js';
import { levelsOf, withVariable } from './support.js';

/** A sink and a middleware that note each step of their lives. */
function tracked(calls, name) {
  const note = (step) => () => void calls.push(`${name} ${step}`);
  return {
    sink: { write() {}, open: note('opened'), close: note('closed') },
    middleware: {
      name,
      start: (host) => (note('started')(), host.raise(name, { level: 'debug' })),
      close: note('stopped'),
    },
  };
}

describe('configure', () => {
  const to = { write() {} };

  for (const [config, named] of [
    [{ levle: 'info' }, 'configure: unknown option "levle"'],
    [{ level: 'loud' }, 'level must'],
    [{ level: null }, 'level must'],
    [{ levels: ['debug'] }, 'levels must'],
    [{ labels: { x: '1' } }, 'labels.x must'],
    [{ fields: 'shop' }, 'fields must'],
    [{ loggers: [] }, 'loggers must'],
    [{ loggers: { '': {} } }, 'loggers[""] must'],
    [{ loggers: { a: { lvl: 1 } } }, 'loggers["a"]: unknown option "lvl"'],
    [{ loggers: { a: { middleware: [1] } } }, 'loggers["a"].middleware[0] must'],
    [{ middleware: () => {} }, 'middleware must'],
    [{ middleware: [undefined] }, 'middleware[0] must'],
    [{ outputs: { to } }, 'outputs must'],
    [{ outputs: [to] }, 'outputs[0] must be { to'],
    [{ outputs: [null] }, 'outputs[0]'],
    [{ outputs: [{}] }, 'outputs[0].to must'],
    [{ outputs: [{ to, fromat: 'json' }] }, 'outputs[0]: unknown option "fromat"'],
    [{ outputs: [{ to }, { to: 'nowhere://host' }] }, 'outputs[1].to'],
    [{ outputs: [{ to, format: 'xml' }] }, 'outputs[0].format must'],
    [{ outputs: [{ to, format: { name: 'json', level: 'loud' } }] }, 'outputs[0].format.level must'],
    [{ outputs: [{ to, level: 'loud' }] }, 'outputs[0].level must'],
    [{ outputs: [{ to, maxLevel: -1 }] }, 'outputs[0].maxLevel must'],
    [{ outputs: [{ to, level: 'error', maxLevel: 'info' }] }, 'outputs[0]: level is above maxLevel'],
    [{ outputs: [{ to, loggers: [] }] }, 'outputs[0].loggers must'],
    [{ development: 'true' }, 'development must'],
    [{ caller: 1 }, 'caller must'],
    [{ stacktrace: true }, 'stacktrace must'],
    [{ exitOnFatal: 1 }, 'exitOnFatal must'],
    [{ limits: { bytes: 1 } }, 'limits: unknown option "bytes"'],
    [{ limits: { depth: 0 } }, 'limits.depth must'],
    [{ limits: { depth: 501 } }, 'limits.depth must'],
    [{ limits: { lineBytes: 127 } }, 'limits.lineBytes must'],
    [{ limits: { loggers: 1.5 } }, 'limits.loggers must'],
    [{ onError: 'stderr' }, 'onError must'],
    [{ clock: 0 }, 'clock must'],
    [{ env: true }, 'env must'],
  ]) {
    it(`throws "${named}…" for ${JSON.stringify(config)}, and keeps the old settings`, () => {
      const { configure, log, lines } = setUp({ level: 'debug', fields: { old: true } });
      assert.throws(
        () => configure(config),
        (error) => error instanceof ConfigError && error.message.startsWith(named),
      );
      log.debug('still');
      assert.equal(lines()[0].old, true);
    });
  }

  it('forgets what the new settings leave out, but not an override', () => {
    const { logs, configure, log, lines } = setUp({ level: 'trace', fields: { old: true }, labels: { x: 1 } });
    logs.override('sql', { level: 'off' });
    configure();
    log.info('new');
    assert.deepEqual(
      [levelsOf(logs, 'app', 'sql'), log.labels.get('x'), lines().at(-1).old],
      [['info', 'off'], undefined, undefined],
    );
  });

  it('keeps what is in both running, and closes what is gone, with its raises', () => {
    const calls = [];
    const [kept, gone] = [tracked(calls, 'kept'), tracked(calls, 'gone')];
    const using = (...parts) => ({
      middleware: parts.map((part) => part.middleware),
      outputs: parts.map(({ sink }) => ({ to: sink })),
    });
    const { logs, configure } = setUp(using(kept, gone));
    calls.length = 0;
    configure(using(kept));
    assert.deepEqual(
      [calls, levelsOf(logs, 'kept', 'gone')],
      [
        ['gone stopped', 'gone closed'],
        ['debug', 'info'],
      ],
    );
  });

  it('closes what it had opened when a later sink cannot be', () => {
    const calls = [];
    const { configure, log, messages } = setUp();
    const broken = { name: 'broken', write() {}, open: () => assert.fail('no route') };
    assert.throws(
      () => configure({ outputs: [{ to: tracked(calls, 'first').sink }, { to: broken }] }),
      /broken.*no route/,
    );
    log.info('still');
    assert.deepEqual([calls, messages()], [['first opened', 'first closed'], ['still']]);
  });

  it("gives a pattern its level, labels and fields, and middleware in place of the library's", () => {
    const by = (who) => (entry, next) => (entry.set(who, true), next(entry));
    const { logs, lines } = setUp({
      loggers: { 'lib.*': { level: 'debug', labels: { x: 2 }, fields: { b: 2 }, middleware: [by('app')] } },
    });
    const log = logs.getLogger('lib.pool', {
      level: 'warn',
      labels: { x: 1 },
      fields: { a: 1, b: 1 },
      middleware: [by('lib')],
    });
    log.when('x', 2).debug('hello');
    const { a, b, app, lib } = lines()[0];
    assert.deepEqual([a, b, app, lib], [1, 2, true, undefined]);
  });

  it('sends each output the levels and loggers that it takes', () => {
    const [low, high, sql] = [memorySink(), memorySink(), memorySink()];
    const { log, logs } = setUp({
      outputs: [
        { to: low, maxLevel: 'info' },
        { to: high, level: 'warn' },
        { to: sql, loggers: 'sql' },
      ],
    });
    log.info('a');
    log.warn('b');
    logs.getLogger('sql.pool').error('c');
    assert.deepEqual(
      [low, high, sql].map((sink) => sink.lines().map(({ msg }) => msg)),
      [['a'], ['b', 'c'], ['c']],
    );
  });
});

describe('registerSink and registerFormat', () => {
  it('give URLs and names a meaning, and a URL keeps its sink from one configuration to the next', () => {
    const made = [];
    registerSink('config-test', (url) => made[made.push(memorySink(url.host)) - 1]);
    registerFormat('Config-Terse', () => 'replaced');
    registerFormat('config-terse', (entry) => `${entry.logger.name}: ${entry.message}`);
    const config = { env: 'LOGWEIR', outputs: [{ to: 'config-test://topic', format: 'CONFIG-TERSE' }] };
    const { log, configure } = withVariable('LOGWEIR', 'debug', () => setUp(config));
    log.debug('one');
    configure({ outputs: [{ to: new URL('config-test://topic'), format: { name: 'config-terse' } }] });
    log.info('two');
    assert.deepEqual(
      made.map(({ name, texts }) => [name, texts]),
      [['topic', ['app: one\n', 'app: two\n']]],
    );
    assert.throws(
      () => configure({ outputs: [{ to: made[0], format: { name: 'config-terse', color: true } }] }),
      /takes no options/,
    );
  });

  it('refuse what is no name or function', () => {
    assert.throws(() => registerFormat('', () => ''), /registerFormat: the name must/);
    assert.throws(() => registerFormat('x', 'json'), /registerFormat: the format must/);
  });
});

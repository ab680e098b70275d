import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as shipped from '../../middleware/index.js';
import { asConsole, createRegistry } from '../../src/index.js';
import { setUp } from '../support/logs.js';

describe('a middleware that calls next late, with no hold()', () => {
  it('has its entries written, not counted as dropped, and is reported once', async () => {
    const late = (entry, next) => void (entry.message !== 'dropped' && setImmediate(next, entry));
    const { logs, log, messages, errors } = setUp({ middleware: [late] });
    for (const message of ['a', 'dropped', 'b']) log.info(message);
    await nextTurn();
    assert.deepEqual([messages(), logs.stats().dropped], [['a', 'b'], { late: 1 }]);
    assert.deepEqual(
      errors.map(({ message }) => message),
      ['the middleware late called next after it had returned; keep entry.hold() for that'],
    );
  });
});

describe('a factory that is listed without being called', () => {
  it('runs with its defaults from the first entry on, also inside another middleware', () => {
    for (const middleware of [shipped.redact, shipped.when(() => true, shipped.redact)]) {
      const { log, lines, errors, configure } = setUp({ middleware: [middleware] });
      log.info('sign-in', { password: 'hunter2' });
      configure({ middleware: [middleware] });
      assert.deepEqual([lines()[0].password, errors.length], ['[Redacted]', 1]);
    }
  });

  for (const name of ['adaptive', 'alert', 'fields', 'filter', 'recorder', 'redact', 'sample', 'when']) {
    it(`is reported, and loses no line: ${name}`, () => {
      const { log, messages, errors } = setUp({ middleware: [shipped[name]] });
      log.info('kept');
      assert.deepEqual(messages(), ['kept']);
      assert.match(errors[0].message, new RegExp(name));
    });
  }
});

describe('a client that the program shares with', () => {
  /** It answers all the calls of one turn together, from the context of the first. */
  function batchingClient(order) {
    const batch = [];
    return (done) => batch.push(done) === 1 && setImmediate(() => order(batch.splice(0)).forEach((answer) => answer()));
  }
  const USERS = {
    'an async sink': (send) => ({ outputs: [{ to: { write: () => new Promise(send) } }] }),
    'an async middleware': (send) => ({
      middleware: [async (entry, next) => next((await new Promise(send)) ?? entry)],
    }),
  };

  for (const [name, config] of Object.entries(USERS)) {
    it(`${name} is not taken for recursion`, async () => {
      for (const order of [(calls) => calls, (calls) => calls.reverse()]) {
        const send = batchingClient(order);
        const { logs, log, errors } = setUp(config(send));
        await new Promise((end) => {
          const job = (left) => (left === 0 ? end() : (log.info('job'), send(() => job(left - 1))));
          job(100);
        });
        await logs.flush();
        assert.deepEqual([logs.stats().outputs[0].written, logs.stats().dropped, errors], [100, {}, []]);
      }
    });
  }
});

describe('an error in the settings', () => {
  const SECRETS = [
    'https://ada:hunter2@logs.invalid/',
    'https://hooks.invalid/hunter2',
    'ada:hunter2@db',
    'Bearer hunter2',
    'password=hunter2',
    'hunter2hunter2hunter2',
  ];
  const PLACES = [
    ...['outputs', 'level', 'fields', 'loggers', 'middleware', 'caller', 'shutdownOn'].map((key) => (text) => ({
      [key]: text,
    })),
    ...['format', 'level'].map((key) => (text) => ({ outputs: [{ to: 'stdout:', [key]: text }] })),
    (text) => ({ levels: `${text.replace(' ', '')}=loud`.replace('Bearer', 'token:') }),
    (text) => ({ [text]: 1 }),
  ];

  it('does not quote text that may hold a secret', () => {
    for (const config of PLACES.flatMap((place) => SECRETS.map(place))) {
      assert.throws(
        () => createRegistry(config),
        ({ name, stack }) => name === 'ConfigError' && !stack.includes('hunter2'),
        JSON.stringify(config),
      );
    }
  });
});

describe("asConsole's groups", () => {
  it('indent what is logged inside them', () => {
    const { log, messages } = setUp();
    const face = asConsole(log);
    face.group('outer');
    face.log('one\ntwo');
    face.groupCollapsed();
    face.warn('deep');
    face.dir({ a: 1 });
    for (let ends = 0; ends < 3; ends++) face.groupEnd();
    face.log('out');
    assert.deepEqual(messages(), ['outer', '  one\n  two', '    deep', '    { a: 1 }', 'out']);
  });
});

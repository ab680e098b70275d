import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { runInNewContext } from 'node:vm';
import { duration, lazy, stack } from '../../../src/index.js';
import { memorySink, setUp } from '../../support/logs.js';
import { json } from '../../../src/outputs/index.js';

/** Each way that a value reaches a line has code of its own. */
const WAYS = {
  'at the call': (fields, config) => written(config, (log) => log.info('m', fields)),
  'on the general path': (fields, config) =>
    written(config, (log) =>
      log
        .child({ twice: 1 })
        .child({})
        .info('m', { ...fields, twice: undefined }),
    ),
  'bound to a child': (fields, config) =>
    written(config, (log) => {
      const child = log.child(fields);
      for (let use = 0; use < 20; use++) child.info('m');
    }),
  held: (fields, config) =>
    written({ ...config, middleware: [(entry, next) => next(entry.hold())] }, (log) => log.info('m', fields)),
};

function written(config, call) {
  const { log, lines, errors } = setUp(config);
  call(log);
  assert.deepEqual(errors, []);
  for (const line of lines()) assert.deepEqual(line, lines()[0]);
  return lines()[0];
}

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

const nest = (depth) => (depth === 0 ? 'bottom' : { in: nest(depth - 1) });

for (const [way, line] of Object.entries(WAYS)) {
  const value = (given) => line({ value: given }).value;

  describe(`a value ${way}`, () => {
    it('of a kind that JSON lacks gets a plain form', () => {
      const given = [
        10n,
        new Date(0),
        new Date(NaN),
        new Map([[1, 2]]),
        new Set(['a']),
        Buffer.from('hi'),
        Uint16Array.of(1),
        NaN,
        -Infinity,
        undefined,
        Symbol('s'),
        /a/g,
        new URL('http://a/b'),
        duration(1.5),
        Math.max,
        -0,
        new URLSearchParams('a=1'),
      ];
      const expected = [
        '10',
        '1970-01-01T00:00:00.000Z',
        'Invalid Date',
        { 1: 2 },
        ['a'],
        'aGk=',
        [1],
        'NaN',
        '-Infinity',
        null,
        'Symbol(s)',
        '/a/g',
        'http://a/b',
        1.5,
        '[Function: max]',
        0,
        { a: '1' },
      ];
      assert.deepEqual(value(given), expected);
      assert.deepEqual(value({ gone: undefined, toLog: 1 }), { toLog: 1 });
    });

    it('shapes itself by toLog, else toJSON', () => {
      assert.deepEqual(value([{ toLog: () => new Set([1]), toJSON: () => 2 }, { toJSON: () => 2 }]), [[1], 2]);
    });

    it('keeps its place under a reserved or odd name', () => {
      const fields = JSON.parse(
        '{"level":1,"field_level":2,"msg":3,"time":4,"__proto__":5,"toString":6,"a\\"\\n":7,"stack":8,"truncated":9}',
      );
      assert.deepEqual(Object.entries(line(fields)).slice(1), [
        ['level', 'info'],
        ['logger', 'app'],
        ['msg', 'm'],
        ['field_field_level', 1],
        ['field_level', 2],
        ['field_msg', 3],
        ['field_time', 4],
        ['__proto__', 5],
        ['toString', 6],
        ['a"\n', 7],
        ['stack', 8],
        ['truncated', 9],
      ]);
    });

    it('that is an error keeps type, message, stack, properties and causes', () => {
      class Refused extends Error {
        toJSON = undefined;
        type = 'card';
      }
      const foreign = runInNewContext('new RangeError("far")');
      const all = new AggregateError([foreign, 'text'], 'all', { cause: new Refused('no') });
      Object.assign(all, { code: 7, toJSON: undefined });
      const { failure } = value({ failure: all });
      assert.deepEqual(
        [failure.type, failure.message, failure.stack, failure.code],
        ['AggregateError', 'all', all.stack, 7],
      );
      assert.deepEqual(failure.errors, [{ type: 'RangeError', message: 'far', stack: foreign.stack }, 'text']);
      assert.deepEqual([failure.cause.type, failure.cause.field_type], ['Refused', 'card']);
    });

    it('that is a cycle is marked, while an object that only stands twice is written twice', () => {
      const twice = { a: 1 };
      const error = new Error('loop');
      const cycle = { list: [], twice, again: twice, map: new Map() };
      error.cause = error;
      cycle.list.push(cycle);
      cycle.map.set('self', cycle.map);
      assert.deepEqual(value(cycle), { list: ['[Circular]'], twice, again: twice, map: { self: '[Circular]' } });
      assert.equal(value(error).cause, '[Circular]');
    });

    it('that throws when read becomes a note, and the others stay', () => {
      const boom = () => assert.fail('boom');
      const { getter, toJSON, computed, proxy, last } = value({
        get getter() {
          return boom();
        },
        toJSON: undefined,
        computed: lazy(boom),
        proxy: revoked(),
        last: { toJSON: boom },
      });
      assert.deepEqual(
        [getter, toJSON, computed, last],
        ['[Unreadable: boom]', undefined, '[Unreadable: boom]', '[Unreadable: boom]'],
      );
      assert.match(proxy, /^\[Unreadable: .*revoked/);
    });

    it('with a lone surrogate is valid UTF-8, short or long', () => {
      for (const pad of ['', 'x'.repeat(40), 'x'.repeat(600)])
        assert.equal(value(`${pad}\ud800\u0001"😀\udc00`), `${pad}\ufffd\u0001"😀\ufffd`);
    });

    it('is cut below depth 32, and the line says so', () => {
      assert.deepEqual([value(nest(32)), line({ value: nest(32) }).truncated], [nest(32), undefined]);
      const cut = line({ value: nest(5000), truncated: 'mine' });
      assert.deepEqual(
        [JSON.stringify(cut.value), cut.truncated, cut.field_truncated],
        [JSON.stringify(nest(32)).replace('bottom', '[Too deep]'), true, 'mine'],
      );
    });

    it('is cut to the line’s limit, whatever makes it large, and leaves room for the next', () => {
      let doubling = ['x'];
      for (let level = 0; level < 30; level++) doubling = [doubling, doubling];
      const endless = { toJSON: () => ({ a: { ...endless }, b: { ...endless } }) };
      for (const huge of [
        'x'.repeat(1e5),
        '\u0000😀'.repeat(1e4),
        new Array(1e9),
        doubling,
        endless,
        Buffer.alloc(1e6),
        new Set(Array(1e4).keys()),
      ]) {
        const cut = line({ huge, after: 'kept' }, { limits: { lineBytes: '4KB' } });
        assert.deepEqual([cut.truncated, cut.after, cut.msg], [true, 'kept', 'm']);
        assert.ok(Buffer.byteLength(JSON.stringify(cut)) < 4096);
      }
    });
  });
}

describe('a line', () => {
  it('has each key once: configured, context, child, call and middleware win in that order', () => {
    const set = (entry, next) => next(entry.set('e', 5) ?? entry);
    const { logs, log, sink } = setUp({ fields: { a: 1, b: 1 }, middleware: [set] });
    const child = log.child({ c: 3, d: 3 });
    logs.withContext({ b: 2, c: 2 }, () => Array.from({ length: 20 }, () => child.info('m', { d: 4, e: 4 })));
    assert.deepEqual(
      new Set(sink.texts.map((text) => text.split('"m",')[1])),
      new Set(['"a":1,"b":2,"c":3,"d":4,"e":5}\n']),
    );
  });

  it('holds at most 1 MiB by default, the message included', () => {
    const { log, sink, lines } = setUp();
    log.info('é'.repeat(3e6), { id: 1 });
    log.info('m', { text: 'x'.repeat(1_048_000) });
    assert.deepEqual(
      lines().map(({ truncated, id }) => [truncated, id]),
      [
        [true, 1],
        [undefined, undefined],
      ],
    );
    assert.ok(Buffer.byteLength(sink.texts[0]) <= 2 ** 20 && Buffer.byteLength(sink.texts[0]) > 2 ** 19);
  });

  it('is written when the fields themselves cannot be read', () => {
    const { log, lines } = setUp();
    const unlistable = new Proxy({}, { ownKeys: () => assert.fail('no keys') });
    for (const fields of [revoked(), unlistable]) {
      log.info('m', fields);
      log.child(fields).info('m');
    }
    assert.deepEqual(
      lines().map((line) => JSON.stringify(line).includes('[Unreadable')),
      [true, true, true, true],
    );
  });

  it('computes a lazy value once per entry, for all readers, and never for a disabled call', () => {
    let calls = 0;
    const [first, second] = [memorySink(), memorySink()];
    const read = (entry, next) => next(entry.get('n') && entry);
    const { log } = setUp({
      middleware: [read],
      outputs: [{ to: first }, { to: second, format: json({ level: 'upper' }) }],
    });
    const child = log.child({ n: lazy(() => ++calls) });
    child.debug('m');
    for (let use = 0; use < 20; use++) child.info('m');
    assert.deepEqual([calls, first.lines()[19].n, second.lines()[19].n], [20, 20, 20]);
  });

  it('shows the values of another realm as it does its own', () => {
    const { log, lines } = setUp();
    log.info('m', runInNewContext(`({ pattern: /a+/g, text: new String('ab'), number: new Number(1) })`));
    // As Jest's sandbox sees a DOMException: neither a native error nor an instance of its own Error.
    const members = Object.getOwnPropertyDescriptors(DOMException.prototype);
    const prototype = Object.create(runInNewContext('Error.prototype'), members);
    log.error(Object.setPrototypeOf(new DOMException('too slow', 'TimeoutError'), prototype));
    const [{ pattern, text, number }, { msg, err }] = lines();
    assert.deepEqual([pattern, text, number], ['/a+/g', 'ab', 1]);
    assert.deepEqual([msg, err.type, err.message], ['too slow', 'TimeoutError', 'too slow']);
  });

  it('takes the stack of the place where stack() stands', () => {
    assert.match(WAYS['at the call']({ from: stack() }).from, /^at .*values\.test\.ts/);
  });

  it('sums up a request, a response and a socket', async () => {
    const { log, lines } = setUp();
    const server = createServer((req, res) => res.end(log.info('m', { req, res, socket: req.socket }))).listen(
      0,
      '127.0.0.1',
    );
    await once(server, 'listening');
    const { port } = server.address();
    const response = await fetch(`http://127.0.0.1:${port}/a?token=secret`, { headers: { connection: 'close' } });
    server.close();
    log.info('m', { response });
    const [{ req, res, socket }, client] = lines();
    assert.deepEqual(
      [req, res, socket.local_port],
      [{ method: 'GET', path: '/a', remote_address: '127.0.0.1' }, { status_code: 200, headers_sent: false }, port],
    );
    assert.deepEqual(client.response, { status_code: 200, url: `http://127.0.0.1:${port}/a` });
  });

  it('has the right time across seconds, and before 1970', () => {
    const times = [0, 7, 999, 1000, 61_042.9, -1, 253_402_300_800_000];
    let now;
    const { log, lines } = setUp({ clock: () => now ?? 0 });
    for (now of times) log.info('m');
    assert.deepEqual(
      lines().map(({ time }) => time),
      times.map((time) => new Date(time).toISOString()),
    );
  });

  it('stays right past the bounds of the encoder’s caches', () => {
    const { log, lines } = setUp();
    const child = log.child({ bound: 1 });
    for (let n = 0; n < 30_000; n++)
      child.info(`message ${n % 20_000}`, {
        [`key${n}`]: n,
        usual: n % 300 ? 'a' : 'b',
        ...(n % 7 ? {} : { bound: 2 }),
      });
    lines().forEach((line, n) => {
      assert.deepEqual(
        [line.msg, line[`key${n}`], line.usual, line.bound],
        [`message ${n % 20_000}`, n, n % 300 ? 'a' : 'b', n % 7 ? 1 : 2],
      );
    });
  });
});

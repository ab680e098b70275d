import assert from 'node:assert/strict';
import { Agent } from 'node:http';
import { inspect } from 'node:util';
import { redact } from '../../middleware/index.js';
import { setUp } from '../support/logs.js';

/** The line of a call, which must be the same whether or not a middleware held the entry. */
function lineOf(fields, middleware = []) {
  const [line, held] = [[], [(entry, next) => next(entry.hold())]].map((more) => {
    const { log, lines } = setUp({ middleware: [...middleware, ...more] });
    log.info('m', fields);
    return lines()[0];
  });
  assert.deepEqual(held, line);
  return line;
}

const written = (value) => lineOf({ value }).value;
const errorWith = (members, message = 'failed') => Object.assign(new Error(message), members);

describe('an object with no members of its own', () => {
  it('is read through the getters of the web platform', () => {
    const form = new FormData();
    form.set('title', 'minutes');
    form.set('file', new File(['abc'], 'a.txt', { type: 'text/plain', lastModified: 1 }));
    const file = { name: 'a.txt', lastModified: 1, type: 'text/plain', size: 3 };
    assert.deepEqual(written(form), { title: 'minutes', file });
    assert.deepEqual(written(AbortSignal.abort('too slow')), { aborted: true, reason: 'too slow' });
    assert.deepEqual(written(new AbortController()), { signal: { aborted: false } });
  });

  it('is read through the getters of its class, but for those that lead on without end', () => {
    class Money {
      #amount = 3;
      get amount() {
        return this.#amount;
      }
      get inverse() {
        return new Money();
      }
      get settled() {
        return Promise.reject(new Error('nobody waits for this'));
      }
    }
    assert.deepEqual(written(new Money()), { amount: 3 });
    assert.deepEqual(written(Object.create({ retries: 2 })), { retries: 2 });
  });

  it('keeps a secret that it keeps from toString or the console', () => {
    class Secret {
      get value() {
        return 'hunter2';
      }
    }
    const forText = new (class extends Secret {
      toString() {
        return '***';
      }
    })();
    const forConsole = new (class extends Secret {
      [inspect.custom]() {
        return '***';
      }
    })();
    assert.deepEqual(written([forText, forConsole]), ['***', {}]);
  });

  it('is named if it has nothing to read, and is not used up', () => {
    const keys = new Map([['a', 1]]).keys();
    assert.deepEqual(written([new WeakMap(), keys, new Intl.Locale('de-CH')]), [
      '[WeakMap]',
      '[Map Iterator]',
      'de-CH',
    ]);
    assert.deepEqual([...keys], ['a']);
  });
});

describe('an event', () => {
  it('has its type and its own facts, and nothing of its target', () => {
    class Ordered extends Event {
      order = 7;
    }
    const events = [new Ordered('ordered'), new CustomEvent('paid', { detail: { total: 3 } })];
    new EventTarget().dispatchEvent(events[0]);
    assert.deepEqual(written(events), [
      { type: 'ordered', order: 7 },
      { type: 'paid', detail: { total: 3 } },
    ]);
  });
});

describe('an error', () => {
  it('shows what its toJSON gives, with type, message, stack and cause', () => {
    const error = errorWith({ pin: '1234', cause: 'offline', toJSON: () => ({ status: 502, type: 'gateway' }) });
    const expected = { type: 'Error', message: 'failed', stack: error.stack, cause: 'offline' };
    assert.deepEqual(written(error), { ...expected, status: 502, field_type: 'gateway' });
  });

  it('shows none of its properties if its toJSON throws', () => {
    const { value, pin, message } = written(errorWith({ pin: '1234', toJSON: () => assert.fail('no') }));
    assert.deepEqual([value, pin, message], ['[Unreadable: no]', undefined, 'failed']);
  });

  it('shows the facts that it inherits or does not list', () => {
    class NotFound extends Error {
      get retryable() {
        return false;
      }
    }
    Object.assign(NotFound.prototype, { status: 404 });
    const { status, retryable, issues } = written(Object.defineProperty(new NotFound('no'), 'issues', { value: [1] }));
    assert.deepEqual([status, retryable, issues], [404, false, [1]]);
    const { type, code, ...rest } = written(AbortSignal.abort().reason);
    assert.deepEqual([type, code, Object.keys(rest)], ['AbortError', 20, ['message', 'stack']]);
  });

  it('only names a client, and cuts a body without losing what follows it', () => {
    const body = '"日本語" '.repeat(50_000);
    const response = { agent: new Agent(), body, status: 502 };
    const line = lineOf({ err: errorWith({ response, text: body, items: body.split(' '), code: 'E_BAD' }) });
    assert.ok(Buffer.byteLength(JSON.stringify(line)) < 10_000);
    const { agent, body: start, status } = line.err.response;
    assert.deepEqual([agent, status, line.err.code, line.truncated], ['[Agent]', 502, 'E_BAD', true]);
    assert.match(start, /^("日本語" ){100}.*…$/);
  });

  it('cuts a message only where that quotes a response, and keeps the frames', () => {
    const message = 'many words '.repeat(3000);
    assert.equal(written(new Error(message)).message, message);
    const quoting = written(errorWith({ statusCode: 500 }, message));
    assert.ok(quoting.message.length < 5000);
    assert.match(quoting.stack, /^Error: …\n +at /);
  });

  it('is never cut in the middle of a secret', () => {
    for (let padding = 3780; padding < 3860; padding += 3) {
      const body = `${'x '.repeat(padding / 2)} postgres://app:hunter2hunter2@db/shop ${'y '.repeat(4000)}`;
      const { log, sink } = setUp({ middleware: [redact(), (entry, next) => next(entry.hold())] });
      log.error('m', errorWith({ body }));
      assert.doesNotMatch(sink.texts[0], /app:h/);
    }
  });
});

import assert from 'node:assert/strict';
import { getLogger } from '../../src/index.js';
import { checkMiddleware } from '../../src/testing/index.js';
import { assertCaught } from './support.js';

const pass = (entry, next) => next(entry);
const refuse = () => {
  throw new Error('refused');
};
const changing = (change) => () => (entry, next) => (change(entry), next(entry));

function delaying(keep, { flushes = true } = {}) {
  const waiting = [];
  return {
    name: 'delay',
    handle: (entry, next) => void waiting.push(next.bind(undefined, keep(entry))),
    flush: () => flushes && waiting.splice(0).forEach((go) => go()),
  };
}

const FAULTS = {
  'has no name': [() => ({ handle: pass }), /an object with a name/],
  'cannot start': [() => ({ name: 'x', start: refuse }), /could not start: refused/],
  'forgets next': [() => (entry) => entry.set('tenant', 1), /passes entries on: no entry came through/],
  'calls next with nothing': [() => (_entry, next) => next(), /takes any entry without throwing: the middleware/],
  'expects err to be an error': [
    changing((entry) => entry.get('err') !== undefined && entry.get('err').stack.trim()),
    /takes any entry without throwing/,
  ],
  rejects: [() => async () => refuse(), /takes any entry without throwing: .*refused/],
  'logs for each entry': [changing((entry) => entry.logger.info('seen')), /logs whenever it is used/],
  'calls next twice': [() => (entry, next) => [next(entry), next(entry)], /written more than once/],
  'sets a level by name': [changing((entry) => (entry.level = 'warn')), /it set the level warn/],
  'sets a time as text': [changing((entry) => (entry.time = new Date().toISOString())), /not epoch milliseconds/],
  'delays an entry without hold': [() => delaying((entry) => entry), /keep entry\.hold\(\), not the entry/],
  'keeps entries through a flush': [
    () => delaying((entry) => entry.hold(), { flushes: false }),
    /it still held entries/,
  ],
  'never ends a flush': [() => ({ name: 'x', handle: pass, flush: () => new Promise(() => {}) }), /did not finish/],
  'throws in a timer': [() => ({ name: 'x', start: (host) => host.after('5m', refuse) }), /runs its timers.*refused/],
  'throws in close': [() => ({ name: 'x', handle: pass, close: refuse }), /runs its timers.*refused/],
  'throws once it is closed': [
    () => ({
      name: 'x',
      step: pass,
      handle(entry, next) {
        this.step(entry, next);
      },
      close() {
        this.step = refuse;
      },
    }),
    /still takes entries afterwards.*refused/,
  ],
  'has a BigInt in its status': [
    () => ({ name: 'x', handle: pass, status: () => ({ n: 1n }) }),
    /plain data: .*BigInt/,
  ],
  'leaves an interval running': [() => (setInterval(() => {}, 1e6), pass), /leaves no timer/],
};

describe('checkMiddleware', () => {
  for (const [fault, [create, complaint]] of Object.entries(FAULTS)) {
    it(`catches a middleware that ${fault}`, () => assertCaught(checkMiddleware(create, { timeout: 20 }), complaint));
  }

  it('passes sound ones: plain, delaying and async', async () => {
    assert.equal((await checkMiddleware(() => pass)).length, 8);
    assert.equal(
      (await checkMiddleware(() => ({ ...delaying((entry) => entry.hold()), status: () => ({}) }))).length,
      9,
    );
    await checkMiddleware(() => async (entry, next) => {
      await new Promise((resolve) => setTimeout(resolve, 1));
      next(entry);
    });
  });

  it('lets the author log what a narrow filter wants, in a registry of its own', async () => {
    const auditOnly = () => (entry, next) => entry.logger.name === 'audit' && next(entry);
    await checkMiddleware(auditOnly, { exercise: (logs) => logs.getLogger('audit').info('paid') });
    await assertCaught(
      checkMiddleware(auditOnly, { timeout: 20, exercise: () => getLogger('audit') }),
      /no entry came/,
    );
  });

  it('says that it needs a function that makes the middleware', () =>
    assert.rejects(checkMiddleware(pass), /the first argument must be a function that makes a middleware/));
});

import assert from 'node:assert/strict';
import { redact } from '../../middleware/index.js';
import { mask } from '../../middleware/shared/failure-kind.js';
import { START } from '../support/logs.js';
import { recording } from './recording.js';
import { MINUTE, SECOND, times } from './support.js';

const coded = (code, message = 'it broke') => Object.assign(new Error(message), { code });
/** A word with no digit in it, so that no mask can take it for an id. */
const word = (number) => `w${String(number).replace(/\d/g, (digit) => 'ghijklmnop'[digit])}`;

describe('the kind of a failure', () => {
  for (const [message, masked] of [
    ['order 4711 failed after 3.5s', 'order * failed after *'],
    ['user 550e8400-e29b-41d4-a716-446655440000 is locked', 'user * is locked'],
    ['connect ECONNREFUSED 10.0.0.7:5432', 'connect ECONNREFUSED *'],
    ['no route to ::1, fe80::1ff:fe23', 'no route to *'],
    ['getaddrinfo ENOTFOUND db.eu.example.com', 'getaddrinfo ENOTFOUND *'],
    ['mail to ada@example.com bounced', 'mail to * bounced'],
    [`can't find "red shoes" or 'blue hat' in ada's cart`, "can't find * or * in ada's cart"],
    ['GET https://example.com/a?b=c failed', 'GET * failed'],
    ['no page /orders/17/items', 'no page /orders/*/items'],
    ['denied user=ada, balance -5', 'denied user=*, balance *'],
    ['rows 1, 2, 3 and deadbeefcafe', 'rows * and *'],
    ['用户123登录失败', '用户*登录失败'],
    ['two\nlines \u001b[31m', 'two lines [*'],
  ]) {
    it(`masks ${JSON.stringify(message)}`, () => assert.equal(mask(message), masked));
  }

  it('comes from the logger, the masked message, and the type and code of the first error', () => {
    const { logs, log, job, kinds } = recording();
    times(3, () => job((id) => (log.error(`query ${id} failed`, coded('ECONNRESET')), log.error(word(id)))));
    times(2, () => job(() => log.error('query 1 failed', coded(23505))));
    job(() => logs.getLogger('db').error('query 1 failed', new TypeError('x')));
    assert.deepEqual(kinds(), [
      ['app: query * failed (Error ECONNRESET)', 3],
      ['app: query * failed (Error 23505)', 2],
      ['db: query * failed (TypeError)', 1],
    ]);
  });

  it('comes from the route and the outcome where the request has no error of its own', () => {
    const { logs, kinds, told } = recording();
    const request = (outcome, line) => {
      const scope = logs.openScope({}, { logger: 'http' });
      scope.logger.debug('step');
      if (line) scope.logger.error('request', line);
      scope.end({ method: 'GET', route: '/a', ...outcome });
    };
    request({ aborted: true });
    request({ failed: true, statusCode: 503 });
    request({ failed: true, error: coded('E_TAKEN', 'seat 12 is taken') });
    request({ failed: true }, { method: 'PUT', route: '/b', status_code: 500 });
    request({ failed: true }, { route: '/b', status_code: 500, err: new Error('no stock') });
    assert.deepEqual(
      kinds()
        .map(([name]) => name)
        .sort(),
      [
        'GET /a: aborted',
        'GET /a: seat * is taken (Error E_TAKEN)',
        'GET /a: status 503',
        'PUT /b: status 500',
        'http: no stock (Error)',
      ],
    );
    assert.deepEqual(told().slice(0, 2), ['step (aborted)', 'step (error)']);
  });

  it('is censored, also for an error that was only thrown', () => {
    const { job, kinds } = recording({}, { after: [redact()] });
    assert.throws(() => job(() => assert.fail(new Error('refused Authorization: Bearer correcthorsebattery'))));
    assert.match(kinds()[0][0], /refused .*\[Redacted\]/);
    assert.doesNotMatch(kinds()[0][0], /horse/);
  });

  it('has its counts, its times and its latest story, censored, even if that was withheld', () => {
    const { log, job, advance, failures, latest } = recording({}, { after: [redact()] });
    const fail = () => job((id) => log.error('down', { password: 'hunter2', attempt: id }));
    fail();
    advance(10 * MINUTE);
    times(101, fail);
    const [{ id, ...kind }] = failures().kinds;
    assert.match(id, /^[\da-f]{8}$/);
    assert.deepEqual(kind, {
      ...{ name: 'app: down', reason: 'error', count: 102, recent: 101, written: 101, withheld: 1 },
      ...{ firstAt: START, lastAt: START + 10 * MINUTE },
    });
    assert.deepEqual(failures().stories.error, { written: 101, withheld: 1 });
    assert.deepEqual(
      latest().map(({ level, message, fields }) => [level, message, fields]),
      [
        ['debug', 'step', { id: 102, step: 0 }],
        ['debug', 'step', { id: 102, step: 1 }],
        ['error', 'down', { id: 102, password: '[Redacted]', attempt: 102 }],
      ],
    );
  });
});

describe("the recorder's budget", () => {
  it('gives a kind its first 100 stories, then one a second, and names it in the notice', () => {
    const { log, job, advance, stories, notices } = recording();
    const fail = () => job(() => log.error('down'));
    times(150, fail);
    times(100, () => (advance(100), fail()));
    assert.deepEqual([...stories().keys()].slice(98), [99, 100, 160, 170, 180, 190, 200, 210, 220, 230, 240, 250]);
    const [{ count, stories: withheld, kinds }] = notices();
    assert.deepEqual([count, withheld, kinds], [280, 140, [{ kind: 'app: down', stories: 140, count: 280 }]]);
  });

  const FLOODS = {
    'one kind': (log) => log.error('down'),
    'thirty kinds': (log, id) => log.error(word(id % 30)),
    'a thousand kinds that come round': (log, id) => log.error(word(id % 1000)),
    'ever-new messages': (log, id) => log.error(word(id)),
    'ever-new codes': (log, id) => log.error('down', { err: { code: word(id) } }),
    'ever-new loggers': (log, id) => log.named(word(id)).error('down'),
  };
  for (const [name, flood] of Object.entries(FLOODS)) {
    it(`writes every rare story, and only whole ones, in a flood of ${name}`, () => {
      const { logs, log, job, advance, stories, lines, failures } = recording();
      const rare = [];
      times(4000, (index) => {
        job((id) => flood(log, id), { steps: 12 });
        if (index % 200 === 199) rare.push(job(() => logs.getLogger('pay').error('declined'), { steps: 12 }));
        advance(2.5);
      });
      const written = stories();
      assert.deepEqual(
        rare.filter((id) => !written.has(id)),
        [],
      );
      assert.deepEqual(new Set(written.values()), new Set([12]));
      assert.ok(lines().filter(({ recorded }) => recorded).length <= 10 * 1000);
      if (name.startsWith('ever-new') || name === 'one kind') assert.ok(written.size <= 110 + rare.length);
      assert.equal(
        failures().kinds.reduce((sum, { count }) => sum + count, 0),
        4020,
      );
    });
  }

  it('keeps at most 1,000 kinds, and forgets first those that happened once', () => {
    const { log, job, advance, kinds } = recording();
    times(2, () => job(() => log.error('twice')));
    times(1500, () => (advance(SECOND), job((id) => log.error(word(id)))));
    assert.ok(kinds().length > 900 && kinds().length <= 1000);
    assert.deepEqual(kinds().at(-1), ['app: twice', 2]);
  });

  it('writes the lines after an error with those before it, or withholds them with those', () => {
    const { log, job, stories, status } = recording();
    times(101, () => job(() => (log.error('down'), log.debug('retry'), log.error('again'), log.debug('clean up'))));
    assert.deepEqual([stories().size, new Set(stories().values()), status().withheld], [100, new Set([4]), 4]);
  });

  it('counts the failures of a scope that stays open one by one, so that it cannot flood', () => {
    const { log, job, advance, stories, kinds } = recording({ maxEntries: 4 });
    job(() => times(3000, () => (log.debug('try'), log.error('down'))), { steps: 0 });
    assert.equal(stories().get(1), 300);
    job(() => (log.error('first'), advance(MINUTE), log.error('much later')));
    assert.deepEqual(kinds().slice(1), [
      ['app: much later', 1],
      ['app: first', 1],
    ]);
  });
});

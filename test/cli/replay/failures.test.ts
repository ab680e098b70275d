import assert from 'node:assert/strict';
import { runCommand } from '../../support/processes.js';
import { at, entry, jsonLines, project, report } from './support.js';

const configured = (middleware) => ({
  cwd: project({
    'logging.js': `const { recorder, redact } = require('logweir/middleware');
      module.exports = { middleware: [${middleware}] };`,
  }),
});
const replayed = (entries, middleware) =>
  report(['-', '--config', 'logging.js'], { ...configured(middleware), input: jsonLines(entries) });
const counts = ({ failures }) => failures.map(({ name, reason, count }) => `${count} ${reason} ${name}`);

/** A request whose lines all have one time, so that only its last line tells how long it took. */
const request = (second, last = {}, ...errors) => {
  const id = { request_id: `r${second}` };
  return [
    entry(second, 'debug', 'shop.db', 'query', id),
    ...errors.map((message) => entry(second, 'error', 'shop.db', message, id)),
    entry(second, 'info', 'http', 'request', { ...id, method: 'GET', route: '/orders', duration_ms: 5, ...last }),
  ];
};

const NIGHT = [
  ...request(1, { status_code: 500 }, 'query 17 failed', 'gave up'),
  ...request(2, { status_code: 500 }, 'query 18 failed'),
  ...request(3, { status_code: 503 }),
  ...request(4, { aborted: true }),
  ...request(5, { status_code: 404 }),
  entry(6, 'error', 'mailer', 'no mailbox for alice'),
];

describe('logweir replay: failures', () => {
  it('lists the same kinds with a recorder and without, and stories only with one', async () => {
    const [without, withOne] = await Promise.all([replayed(NIGHT, ''), replayed(NIGHT, 'recorder()')]);
    assert.deepEqual(counts(without), [
      '2 error shop.db: query * failed',
      '1 error GET /orders: status 503',
      '1 aborted GET /orders: aborted',
      '1 error mailer: no mailbox for alice',
    ]);
    assert.deepEqual([without.failures[0].from, without.failures[0].to], [at(1), at(2)]);
    assert.deepEqual(withOne.failures[0].stories, { written: 2, withheld: 0 });
    for (const kind of withOne.failures) delete kind.stories;
    assert.deepEqual(withOne.failures, without.failures);
  });

  it('prints them for a person, censored and as text', async () => {
    const input = jsonLines([...NIGHT, entry(7, 'error', 'a\x1b[2J', 'failed')]);
    const options = { ...configured('redact({ patterns: [/alice/] }), recorder()'), input };
    const { stdout } = await runCommand(['replay', '-', '--config', 'logging.js'], options);
    assert.match(stdout, /^Failures\ncount +stories +withheld +first +last +id +reason +kind\n/m);
    assert.match(stdout, /^ +2 +2 +0 +\S+:01Z +\S+:02Z +[\da-f]{8} +error +shop.db: query \* failed$/m);
    assert.doesNotMatch(stdout.replaceAll('\n', ''), /alice|\p{Cc}/u);
  });

  it("finds a slow request by its line's duration", async () => {
    const usual = Array.from({ length: 30 }, (_, second) => request(second)).flat();
    const result = await replayed([...usual, ...request(30, { duration_ms: 900 })], 'recorder()');
    assert.deepEqual([counts(result), result.released], [['1 slow GET /orders: slow'], 1]);
  });

  it('reads the outcome and the duration that pino-http and Fastify write', async () => {
    const pino = (id, msg, fields) => entry(1, 'info', 'http', msg, { req: { id, method: 'PUT' }, ...fields });
    const entries = [
      pino(1, 'request aborted', {}),
      pino(2, 'incoming request', {}),
      entry(1, 'info', 'http', 'request completed', { reqId: 2, res: { statusCode: 502 } }),
      entry(1, 'debug', 'app', 'loading', { reqId: 3 }),
      pino(3, 'request completed', { res: { statusCode: 200 }, responseTime: 2500 }),
    ];
    assert.deepEqual(counts(await replayed(entries, "recorder({ slow: '2s' })")).sort(), [
      '1 aborted PUT (no route): aborted',
      '1 error PUT (no route): status 502',
      '1 slow app "loading": slow',
    ]);
  });

  it('does not take a request whose last line never came for a slow one', async () => {
    const entries = [entry(1, 'debug', 'app', 'loading', { request_id: 'a' }), entry(900, 'info', 'app', 'later')];
    assert.deepEqual(counts(await replayed(entries, "recorder({ slow: '2s' })")), []);
  });

  it('keeps a bounded table of ever-new kinds, and lists 50 of them for a person', async () => {
    const word = (number) => [...String(number)].map((digit) => 'ghijklmnop'[digit]).join('');
    const input = jsonLines(Array.from({ length: 3000 }, (_, n) => entry(n, 'error', 'app', `${word(n)} failed`)));
    const [{ failures }, { stdout }] = await Promise.all([
      report(['-'], { input }),
      runCommand(['replay', '-'], { input }),
    ]);
    assert.ok(failures.length > 50 && failures.length <= 1000);
    assert.ok(stdout.includes(`… and ${failures.length - 50} more, which --json lists`));
  });
});

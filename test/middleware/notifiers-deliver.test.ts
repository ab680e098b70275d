import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { hostname } from 'node:os';
import { json } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { alert, alertmanager, slack, webhook } from '../../middleware/index.js';
import { setUp, START } from '../support/logs.js';
import { freePort, runScript, until } from '../support/processes.js';
import { MINUTE, refuses, statusOf, times } from './support.js';

describe('notifiers', () => {
  const cleanUps = [];
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });

  /** A server that gives `answers` in turn, then 200. An answer is a status, `[status, headers]` or 'hang'. */
  async function receiver(answers = [], port = 0) {
    const requests = [];
    const server = createServer(async (request, response) => {
      const body = await json(request).catch(() => undefined);
      requests.push({ url: request.url, headers: request.headers, body, at: performance.now() });
      const answer = answers.shift() ?? 200;
      if (answer !== 'hang') response.writeHead(...[answer].flat()).end('ok');
    });
    await once(server.listen(port, '127.0.0.1'), 'listening');
    cleanUps.push(() => (server.closeAllConnections(), once(server.close(), 'close')));
    return {
      url: `http://127.0.0.1:${server.address().port}`,
      requests,
      bodies: () => requests.map(({ body }) => body),
    };
  }

  function alerting(notify, rule = {}) {
    const rules = [{ name: 'Failure', when: { count: 1, within: 1 }, resolveAfter: '10m', ...rule }];
    const world = setUp({ middleware: [alert({ rules, notify })] });
    cleanUps.push(() => world.logs.shutdown({ timeout: 0 }));
    return {
      ...world,
      status: () => statusOf(world.logs, 'alert').notifiers[0],
      troubles: () => world.errors.map(({ message }) => message).join('\n'),
      /** Moves the clock, and waits for what that sends. */
      pass: (milliseconds) => (world.advance(milliseconds), world.logs.stats(), world.logs.flush({ timeout: '20s' })),
    };
  }

  describe('webhook', () => {
    it('posts each notification as JSON, in order, with its headers and credentials', async () => {
      const { url, requests, bodies } = await receiver();
      const { log, pass } = alerting(
        webhook(`${url.replace('//', '//ops:pw@')}/hook?a=1`, { headers: { 'X-Team': 'shop' } }),
      );
      log.error('échec');
      await pass(11 * MINUTE);
      assert.deepEqual(
        bodies().map(({ name, state, samples }) => [name, state, samples[0].message]),
        [
          ['Failure', 'firing', 'échec'],
          ['Failure', 'resolved', 'échec'],
        ],
      );
      const [{ url: path, headers }] = requests;
      assert.deepEqual(
        [path, headers['content-type'], headers['x-team'], headers.authorization],
        ['/hook?a=1', 'application/json', 'shop', `Basic ${btoa('ops:pw')}`],
      );
    });

    it('tries again after a 5xx and a timeout, reports that once, and is awaited by shutdown', async () => {
      const { url, requests } = await receiver([503, 'hang']);
      const { logs, log, errors } = alerting(webhook(url, { timeout: '1s' }));
      log.error('failed');
      await logs.shutdown({ timeout: '20s' });
      assert.equal(requests.length, 3);
      assert.deepEqual(
        errors.map(({ message }) => message),
        [`alert: webhook ${url.slice(7)} failed, and is tried again: status 503`],
      );
    });

    it('obeys Retry-After, even when it is flushed', async () => {
      const { url, requests } = await receiver([[429, { 'retry-after': '1' }]]);
      const { log, pass, status } = alerting(webhook(url));
      log.error('failed');
      await until(() => status().failing);
      await pass(0);
      assert.ok(requests[1].at - requests[0].at > 900);
    });

    it('reaches a receiver that was down at first', async () => {
      const port = await freePort();
      const { log, pass, status } = alerting(webhook(`http://127.0.0.1:${port}`));
      log.error('failed');
      await until(() => status().lastError === 'ECONNREFUSED');
      const { requests } = await receiver([], port);
      await pass(0);
      assert.deepEqual([requests.length, status().sent, status().failing], [1, 1, false]);
    });

    it('gives up on a refusal, a redirect or its last retry, goes on, and names no secret', async () => {
      const { url, bodies } = await receiver([400, [307, { location: '/elsewhere' }], 500, 500]);
      const notifier = webhook(`${url.replace('//', '//u:hunter2@')}/hunter2`, {
        retries: 1,
        headers: { key: 'hunter2' },
      });
      const { logs, pass, status, errors } = alerting(notifier);
      for (const name of 'abcd') logs.getLogger(name).error('failed');
      await pass(0);
      assert.equal(
        bodies()
          .map(({ logger }) => logger)
          .join(''),
        'abccd',
      );
      assert.deepEqual([status().sent, status().failed, status().queued], [1, 3, 0]);
      assert.doesNotMatch(inspect([errors, logs.stats(), notifier], { depth: null }), /hunter2/);
    });

    it('keeps the newest when its queue is full', async () => {
      const { url, bodies } = await receiver();
      const { logs, pass, status, troubles } = alerting(webhook(url, { maxQueue: 2 }));
      for (const name of 'abcde') logs.getLogger(name).error('failed');
      assert.deepEqual([status().queued, status().failed], [2, 3]);
      await pass(0);
      assert.deepEqual(
        bodies().map(({ logger }) => logger),
        ['d', 'e'],
      );
      assert.match(troubles(), /gave up a notification: its queue is full/);
    });

    it('lets shutdown end on time when the receiver hangs, and says what was lost', async () => {
      const { url, requests } = await receiver(['hang']);
      const { logs, troubles } = alerting(webhook(url, { timeout: '1h' }));
      for (const name of 'ab') logs.getLogger(name).error('failed');
      await until(() => requests.length === 1);
      await logs.shutdown({ timeout: 20 });
      assert.match(troubles(), /gave up 2 notifications: it was closed/);
    });

    const program = (url, call) => `
      const { configure, getLogger } = require('logweir');
      const { alert, webhook } = require('logweir/middleware');
      const rules = [{ name: 'Down', when: { count: 1 } }];
      configure({ exitOnFatal: true, middleware: [alert({ rules, notify: [webhook('${url}')] })] });
      getLogger('app').${call}('out of disk');`;

    it("gets a fatal entry's alert out before exitOnFatal exits, through a retry", async () => {
      const { url, bodies } = await receiver([503]);
      const { code } = await runScript(program(url, 'fatal'));
      assert.deepEqual([code, ...bodies().map(({ state }) => state)], [1, 'firing', 'firing']);
    });

    it('does not keep a process alive for a receiver that is down', async () => {
      const { code, stderr } = await runScript(program(`http://127.0.0.1:${await freePort()}`, 'error'));
      assert.equal(code, 0);
      assert.match(stderr, /ECONNREFUSED\n.*gave up a notification: the process exited/);
    });

    for (const [when, ending] of [
      ['before process.exit()', 'fail(); process.exit();'],
      ['in a listener of exit', "process.on('exit', fail);"],
    ]) {
      it(`reports a notification that is lost because it was made ${when}`, async () => {
        const { url } = await receiver();
        const { stderr } = await runScript(`
          const { configure, getLogger } = require('logweir');
          const { alert, webhook } = require('logweir/middleware');
          const rules = [{ name: 'Down', when: { count: 1 } }];
          configure({ middleware: [alert({ rules, notify: [webhook('${url}'), function done() {}] })] });
          const fail = () => getLogger('app').error('out of disk');
          ${ending}`);
        const cause = 'the process exited; await shutdown() first';
        assert.equal(stderr, `logweir: alert: webhook ${url.slice(7)} gave up a notification: ${cause}\n`);
      });
    }

    refuses(
      ([url, options]) => webhook(url, options),
      [
        [[undefined], /^webhook: the URL must be an http: or https: address$/],
        [['ftp://user:hunter2@localhost'], /^webhook: the URL must be an http: or https: address$/i],
        [['http://localhost', { retry: 1 }], /webhook: unknown option "retry"/],
        [['http://localhost', { timeout: 0 }], /webhook: timeout/],
        [['http://localhost', { headers: { key: 'a\nb' } }], /webhook: headers\.key/],
        [['http://localhost', { maxQueue: 0 }], /webhook: maxQueue/],
      ],
    );
  });

  describe('a function', () => {
    it('is reported if it has not settled when the time is up', async () => {
      const page = () => new Promise(() => undefined);
      const { logs, log, troubles } = alerting(page);
      log.error('failed');
      await logs.shutdown({ timeout: 0 });
      assert.equal(troubles(), 'alert: page gave up a notification: it was closed');
    });
  });

  describe('slack', () => {
    it('sends what was logged as escaped plain text, within the limits of its blocks', async () => {
      const { url, bodies } = await receiver();
      const { logs, pass } = alerting(slack(url));
      logs.getLogger(`<!here>${'&'.repeat(200)}`).error(`<!channel>\n${'&'.repeat(600)}`, new Error('<'.repeat(600)));
      await pass(0);
      const [{ text, blocks }] = bodies();
      const texts = blocks.map((block) => block.text.text);
      assert.match(text, /^Firing: Failure in &lt;!here&gt;&amp;/);
      assert.match(texts[2], /^error: &lt;!channel&gt; &amp;/);
      assert.deepEqual(
        blocks.map((block) => block.text.type),
        ['plain_text', 'plain_text', 'plain_text'],
      );
      assert.ok(texts[0].length <= 150 && texts[2].length <= 3000 && texts[2].length > 2990);
      assert.doesNotMatch(texts.join(''), /[<>]|&(?!amp;|lt;|gt;)/);
    });

    it('merges a burst, and posts once a second even when it tries again', async () => {
      const { url, requests, bodies } = await receiver([500]);
      const { logs, pass, status } = alerting(slack(url));
      for (let n = 0; n < 40; n++) logs.getLogger(`shop.m${n}`).error(`<!channel> ${'&'.repeat(600)}`);
      await pass(0);
      const sections = bodies()
        .slice(1)
        .flatMap(({ blocks }) => blocks.slice(1).map(({ text }) => text.text));
      assert.deepEqual(
        sections.map((text) => text.split('\n')[0]),
        Array.from({ length: 40 }, (_, n) => `Firing: Failure in shop.m${n}`),
      );
      assert.ok(sections.every((text) => text.length <= 600 && !text.includes('<')));
      assert.deepEqual([requests.length, bodies()[2].text, status().sent], [3, 'Alerts: 20 firing', 40]);
      assert.ok(requests[1].at - requests[0].at >= 990 && requests[2].at - requests[1].at >= 990);
    });

    it('keeps a program alive for a message that waits its turn', async () => {
      const { url, bodies } = await receiver();
      const { stderr } = await runScript(`const { configure, flush, getLogger } = require('logweir');
        const { alert, slack } = require('logweir/middleware');
        configure({ middleware: [alert({ rules: [{ name: 'E', when: { count: 1 } }], notify: slack('${url}') })] });
        getLogger('a').error('failed');
        flush().then(() => getLogger('b').error('failed'));`);
      assert.deepEqual([stderr, bodies().map(({ text }) => text)], ['', ['Firing: E in a', 'Firing: E in b']]);
    });
  });

  describe('alertmanager', () => {
    const iso = (milliseconds) => new Date(START + milliseconds).toISOString();

    it('posts an alert whose identity is its labels, with the facts in annotations', async () => {
      const { url, requests } = await receiver();
      const notifier = alertmanager(`${url}/am/`, { labels: { env: 'prod', severity: 'ticket' } });
      const { logs, log, pass } = alerting(notifier, { labels: { severity: 'page' } });
      const trace = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 1 };
      logs.openScope({}, { trace }).run(() => log.error('failed'));
      await pass(0);
      assert.equal(requests[0].url, '/am/api/v2/alerts');
      assert.deepEqual(requests[0].body, [
        {
          labels: { alertname: 'Failure', logger: 'app', instance: hostname(), env: 'prod', severity: 'page' },
          annotations: {
            summary: 'app logged 1 matching entry (condition: 1 at error or above within 1ms)',
            description: `error: failed trace_id=${trace.traceId}`,
            kinds: '1 × app: failed',
            count: '1',
            trace_id: trace.traceId,
          },
          startsAt: iso(0),
          endsAt: iso(4 * MINUTE),
        },
      ]);
    });

    it('renews what is firing, repeats the resolution five times, then is silent', async () => {
      const { url, bodies } = await receiver();
      const { log, pass } = alerting(alertmanager(`${url}/api/v2/alerts`, { resend: '4m' }));
      log.error('failed');
      await pass(0);
      for (let step = 0; step < 20; step++) await pass(2 * MINUTE);
      const ends = [16 * MINUTE, 20 * MINUTE, 24 * MINUTE, ...Array(6).fill(10 * MINUTE + 1)];
      assert.deepEqual(
        bodies().map(([{ endsAt }]) => endsAt),
        ends.map(iso),
      );
      assert.equal(new Set(bodies().map(([{ labels, startsAt }]) => JSON.stringify([labels, startsAt]))).size, 1);
    });

    it('reaches every instance while one hangs, and piles no re-sends up for that one', async () => {
      const [stuck, well] = [await receiver(['hang']), await receiver()];
      const { log, advance, status } = alerting(alertmanager([stuck.url, well.url], { timeout: '1h' }));
      log.error('failed');
      await until(() => status().instances[1].sent === 1);
      times(8, () => (advance(MINUTE), status()));
      await until(() => status().instances[1].sent === 2);
      assert.deepEqual(
        status().instances.map(({ queued }) => queued),
        [2, 0],
      );
    });

    refuses(
      ([urls, options]) => alertmanager(urls, options),
      [
        [[[]], /alertmanager: the URLs must be at least one/],
        [['localhost:9093'], /alertmanager: the URL must be/],
        [['http://localhost', { resend: 0 }], /alertmanager: resend/],
        [['http://localhost', { labels: { alertname: 'x' } }], /alertmanager: labels\.alertname/],
      ],
    );
  });
});

import assert from 'node:assert/strict';
import { recorder, redact } from '../../middleware/index.js';
import { failJob, KEY, kindWith, ownRecorder, servers } from '../control/support.js';
import { START } from '../support/logs.js';
import { runCommand } from '../support/processes.js';

const run = (url, ...args) => runCommand(['failures', ...args], { env: { LOGWEIR_URL: url, LOGWEIR_KEY: KEY } });

describe('logweir failures', () => {
  const { service } = servers();

  it('lists the kinds with the new ones marked, and shows a redacted story', async () => {
    const { url, logs, client, advance } = await service({ middleware: [redact(), recorder()] });
    failJob(logs, 'order 1 failed');
    advance(600_000);
    for (const order of [2, 3]) failJob(logs, `order ${order} failed`, { order, password: 'hunter2' });
    failJob(logs, 'card declined');
    advance(5000);
    const [orders, cards] = (await client.failures()).kinds.map(({ id }) => id);
    const [list, story] = await Promise.all([run(url), run(url, orders)]);
    assert.deepEqual(list.stdout.split('\n').slice(0, 3), [
      'ID             LAST 5M  TOTAL  FIRST       LAST    REASON  KIND',
      `${orders}             2      3  10m 5s ago  5s ago  error   app: order * failed`,
      `${cards}  new        1      1  5s ago      5s ago  error   app: card declined`,
    ]);
    assert.match(
      story.stdout,
      /\nLatest story, 5s ago: 2 lines\n.*DEBUG.*working.*order=3.*\n.*ERROR.*order 3 failed\n$/,
    );
    assert.doesNotMatch(story.stdout, /hunter2|card declined/);
    assert.deepEqual([list.code, story.code], [0, 0]);
  });

  it('says when there is no recorder, no failure, no such kind or no story', async () => {
    const [bare, calm] = [await service(), await service({ middleware: [recorder()] })];
    const own = await service({ middleware: [ownRecorder([kindWith()])] });
    const results = await Promise.all([run(bare.url), run(calm.url), run(own.url, 'other'), run(own.url, 'k')]);
    [/^No recorder/, /^No failures/, /^No kind has the id other/, /no longer held/].forEach((text, index) => {
      assert.match(results[index].stdout, text);
    });
    assert.deepEqual(
      results.map(({ code }) => code),
      [0, 0, 1, 0],
    );
  });

  it('finds a kind that only one of several instances has', async () => {
    const one = await service({ middleware: [recorder()] });
    const two = await service({ middleware: [ownRecorder([kindWith()], [])] });
    const { code, stdout } = await run(`${one.url},${two.url}`, 'k', '--json');
    assert.deepEqual(
      JSON.parse(stdout).map(({ url, result }) => [url, result.story?.at]),
      [
        [one.url, undefined],
        [two.url, START],
      ],
    );
    assert.equal(code, 0);
  });

  it('lets no text of a kind or a story drive the terminal', async () => {
    const text = 'a\x1b[2J\x9b\r\u202eb';
    const line = { time: START, level: 'debug', logger: text, message: text, fields: { [text]: text, stack: text } };
    const { url } = await service({ middleware: [ownRecorder([kindWith({ id: text, name: text })], [line])] });
    for (const { stdout } of await Promise.all([
      run(url),
      run(url, text),
      run(url, text, '--json'),
      run(url, `${text}c`),
    ])) {
      assert.match(stdout, /a\\u001b\[2J/);
      assert.doesNotMatch(stdout.replaceAll('\n', ''), /[\p{Cc}\u202e]/u);
    }
  });
});

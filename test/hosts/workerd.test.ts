import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { MAX_LINE, startReceiver } from '../outputs/receivers.js';
import { cleaningUp } from '../outputs/support.js';
import { parseLines, until } from '../support/processes.js';
import { assertReadmeOutput, load, LONG, readmeUse } from './support.js';
import { bundle, startCollector } from './web.js';

const IDS = Array.from({ length: 40 }, (_, id) => id);

/** A worker that configures at global scope, and logs before and after an `await` in each request. */
const worker = (config = '{}') => `import { configure, flush, getLogger, withContext } from 'logweir';
  import { adaptive, recorder, redact } from 'logweir/middleware';
  import { http } from 'logweir/outputs';
  configure({ middleware: [redact(), recorder(), adaptive()], ...${config} });
  const log = getLogger('app');
  log.info('started');
  export default {
    fetch(request, env, ctx) {
      const id = Number(new URL(request.url).pathname.slice(1));
      return withContext({ id }, async () => {
        log.info('before', { expected: id });
        await new Promise((done) => setTimeout(done, (id % 7) * 10));
        log.info('after', { expected: id });
        ctx.waitUntil(flush());
        return new Response('ok');
      });
    },
  };`;

describe('workerd', function () {
  this.timeout(LONG);
  const later = cleaningUp();
  let miniflare;
  let collector: Awaited<ReturnType<typeof startCollector>>;
  let printed: { stdout: string; stderr: string };

  beforeEach(async () => (collector = await startCollector()));
  afterEach(async () => {
    await miniflare?.dispose();
    collector.stop();
  });

  async function start(source: string, compatibilityFlags = ['nodejs_compat']): Promise<void> {
    printed = { stdout: '', stderr: '' };
    miniflare = new (load('miniflare').Miniflare)({
      modules: [{ type: 'ESModule', path: 'main.js', contents: bundle(source, { conditions: ['workerd'] }) }],
      compatibilityDate: '2026-04-01',
      compatibilityFlags,
      cf: false,
      host: '127.0.0.1',
      handleRuntimeStdio(stdout, stderr) {
        stdout.on('data', (text) => (printed.stdout += text));
        stderr.on('data', (text) => (printed.stderr += text));
      },
    });
    await miniflare.ready;
  }

  async function get(id: number): Promise<void> {
    assert.equal(await (await miniflare.dispatchFetch(`http://127.0.0.1/${id}`)).text(), 'ok');
  }

  async function printedLines(count: number) {
    await until(() => (printed.stdout + printed.stderr).split('\n').length > count);
    return parseLines(printed.stdout + printed.stderr);
  }

  const idsOf = (lines, message: string) =>
    lines
      .filter(({ msg }) => msg === message)
      .sort((a, b) => a.expected - b.expected)
      .map(({ id }) => id);

  it("runs the README's sample at global scope", async () => {
    await start(`${readmeUse()}\nexport default { fetch: () => new Response('ok') };`);
    await printedLines(2);
    assertReadmeOutput(printed.stdout + printed.stderr);
  });

  it('keeps the context of concurrent requests apart across await', async () => {
    await start(worker());
    await Promise.all(IDS.map(get));
    const lines = await printedLines(1 + 2 * IDS.length);
    for (const message of ['before', 'after']) assert.deepEqual(idsOf(lines, message), IDS);
  });

  it('has synchronous context without nodejs_compat', async () => {
    await start(worker(), []);
    await Promise.all(IDS.map(get));
    const lines = await printedLines(1 + 2 * IDS.length);
    assert.deepEqual(idsOf(lines, 'before'), IDS);
    assert.deepEqual(
      idsOf(lines, 'after'),
      IDS.map(() => undefined),
    );
  });

  async function assertPostedOnce(ids: number[]): Promise<void> {
    await until(() => collector.lines().length > 2 * ids.length);
    for (const message of ['before', 'after']) assert.deepEqual(idsOf(collector.lines(), message), ids);
    assert.equal(collector.lines().length, 1 + 2 * ids.length);
    assert.equal(printed.stderr, '');
  }

  it("posts each request's lines under waitUntil(flush()), with no later request to help", async () => {
    await start(worker(`{ outputs: [{ to: http('${collector.url}') }] }`));
    for (const id of IDS.slice(0, 4)) {
      await get(id);
      await assertPostedOnce(IDS.slice(0, id + 1));
    }
  });

  for (const batch of [1000, 3]) {
    it(`posts every line once when requests overlap, in batches of up to ${batch}`, async () => {
      collector.answer = () => pause(40, 204);
      await start(worker(`{ outputs: [{ to: http('${collector.url}', { batch: ${batch} }) }] }`));
      await Promise.all(IDS.map((id) => pause(id * 10).then(() => get(id))));
      await assertPostedOnce(IDS);
    });
  }

  for (const kind of ['otlp', 'loki', 'elasticsearch']) {
    it(`counts what ${kind} has stored, and reads why it refused a line`, async () => {
      const receiver = await startReceiver(kind, later);
      await start(`import { configure, flush, getLogger, stats } from 'logweir';
        import { ${kind} } from 'logweir/outputs';
        configure({ onError() {}, outputs: [{ to: ${kind}('${receiver.url}'), loggers: 'app' }] });
        export default {
          async fetch() {
            for (const n of [0, 1, 2]) getLogger('app').info('line', { n, text: 'x'.repeat(n === 1 ? ${MAX_LINE} : 1) });
            await flush();
            return Response.json(stats().outputs[0]);
          },
        };`);
      const { written, dropped, lastError } = await (await miniflare.dispatchFetch('http://127.0.0.1/')).json();
      assert.deepEqual([receiver.numbers(), written, dropped], [[0, 2], 2, 1]);
      assert.match(lastError, /a record is too long/);
    });
  }

  it('tries a batch again within the same waitUntil', async () => {
    collector.answer = () => (collector.posts.length === 1 ? 503 : 204);
    await start(worker(`{ outputs: [{ to: http('${collector.url}') }] }`));
    await get(0);
    await until(() => collector.posts[1]?.lines.some(({ msg }) => msg === 'after'));
  });
});

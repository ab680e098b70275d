import assert from 'node:assert/strict';
import { chromium, type Browser, type Page } from 'playwright-core';
import { until } from '../support/processes.js';
import { assertReadmeOutput, LONG, readmeUse } from './support.js';
import { bundle, startCollector } from './web.js';

const IMPORTS = `import * as logweir from 'logweir';
  import * as outputs from 'logweir/outputs';
  import { adaptive, alert, recorder, webhook } from 'logweir/middleware';
  const { captureCrashes, configure, flush, getLogger, withContext } = logweir;
  const log = getLogger('app');
`;

describe('Chromium', function () {
  this.timeout(LONG);
  let browser: Browser;
  let page: Page;
  let site: Awaited<ReturnType<typeof startCollector>>;
  let elsewhere: typeof site;
  let printed: { method: string; text: string }[];

  before(async () => {
    browser = await chromium.launch({
      executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
      args: [
        '--disable-background-networking',
        '--disable-component-update',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    });
  });
  after(() => browser?.close());

  beforeEach(async () => {
    [site, elsewhere, page] = await Promise.all([startCollector(), startCollector(), browser.newPage()]);
    printed = [];
    page.on('console', (message) => printed.push({ method: message.type(), text: message.text() }));
  });
  afterEach(async () => {
    await page.context().close();
    site.stop();
    elsewhere.stop();
  });

  /** Opens a page and runs a program in it to its end. */
  async function open(source: string, imports = IMPORTS): Promise<void> {
    site.pages['/main.js'] = bundle(imports + source);
    await page.goto(site.url);
    await page.evaluate(`import('/main.js').then(() => undefined)`);
  }

  async function lines(count: number) {
    await until(() => printed.length >= count);
    return printed.map(({ text }) => JSON.parse(text));
  }

  it("runs the README's sample", async () => {
    await open(readmeUse(), '');
    await lines(2);
    assertReadmeOutput(printed.map(({ text }) => text).join('\n'));
  });

  it('gives each level to the matching console method', async () => {
    await open(`configure({ level: 'trace' });
      for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal']) log[level]('hello');`);
    const pairs = (await lines(6)).map(({ level }, index) => `${level} ${printed[index].method}`);
    assert.deepEqual(pairs, ['trace debug', 'debug debug', 'info info', 'warn warning', 'error error', 'fatal error']);
  });

  it("has no context after an await, and never somebody else's", async () => {
    await open(`configure();
      await Promise.all([1, 2].map((id) => withContext({ id }, async () => {
        log.info('before');
        await null;
        log.info('after');
      })));`);
    const pairs = (await lines(4)).map(({ msg, id }) => `${msg} ${id}`);
    assert.deepEqual(pairs, ['before 1', 'before 2', 'after undefined', 'after undefined']);
  });

  it('posts batches in order, compresses a large one, and tries again', async () => {
    elsewhere.answer = () => (elsewhere.posts.length === 1 ? 503 : 204);
    await open(`configure({ outputs: [{ to: outputs.http('${elsewhere.url}', { batch: 2, gzip: true }) }] });
      for (const name of 'abcd') log.info(name, { padding: name === 'c' ? 'x'.repeat(70_000) : '' });`);
    await until(() => elsewhere.posts.length >= 3);
    assert.deepEqual(elsewhere.messages().slice(0, 6), [...'ababcd']);
    assert.equal(elsewhere.posts[2].headers['content-encoding'], 'gzip');
  });

  it('posts to OTLP, Loki and Elasticsearch', async () => {
    await open(`configure({ onError() {}, outputs: ['otlp', 'loki', 'elasticsearch'].map((name) => ({ to: outputs[name]('${elsewhere.url}') })) });
      log.info('hello');`);
    const found = (key: string) => until(() => elsewhere.lines().find((line) => key in line));
    const [{ resourceLogs }, { streams }, document] = await Promise.all(
      ['resourceLogs', 'streams', '@timestamp'].map(found),
    );
    const { body } = resourceLogs[0].scopeLogs[0].logRecords[0];
    assert.deepEqual(
      [body.stringValue, JSON.parse(streams[0].values[0][1]).msg, document.msg],
      ['hello', 'hello', 'hello'],
    );
  });

  const ENDINGS = {
    closed: () => page.close({ runBeforeUnload: true }),
    left: () => page.goto(`${site.url}/next`),
    // A headless page is always visible.
    hidden: () =>
      page.evaluate(`Object.defineProperty(document, 'visibilityState', { value: 'hidden' });
      document.dispatchEvent(new Event('visibilitychange', { bubbles: true }));`),
  };

  for (const [ending, end] of Object.entries(ENDINGS)) {
    for (const origin of ['its own origin', 'another origin']) {
      it(`posts the last lines to ${origin} when the page is ${ending}, beside a batch in flight`, async () => {
        const collector = origin === 'its own origin' ? site : elsewhere;
        collector.answer = () => (collector.posts.length === 1 ? new Promise(() => undefined) : 204);
        const events = ending === 'hidden' ? ['visibilitychange'] : ['visibilitychange', 'pagehide'];
        await open(`const listen = (when) => ${JSON.stringify(events)}.forEach((type) => addEventListener(type, () => log.info(when + type)));
          listen('early ');
          configure({ outputs: [{ to: outputs.http('${collector.url}', { batch: { interval: '1h' }, timeout: '1h' }) }] });
          log.info('in flight', { padding: 'x'.repeat(40_000) });
          listen('late ');
          flush();
          globalThis.log = log;`);
        await until(() => collector.posts.length === 1);
        await page.evaluate(`log.info('waiting', { padding: 'x'.repeat(40_000) })`);
        await end();
        const expected = ['in flight', 'waiting', ...events.flatMap((type) => [`early ${type}`, `late ${type}`])];
        await until(() => expected.every((message) => collector.messages().includes(message)));
        // Leaving a page breaks off the large batch, which is then reported and sent again.
        const once = (message) => ending === 'hidden' || !['in flight', 'output failed'].includes(message);
        assert.deepEqual(collector.messages().filter(once).sort(), expected.filter(once).sort());
      });
    }
  }

  it('keeps to the size of a batch when the page is hidden, and sends again what gets no answer', async () => {
    site.answer = () => (site.posts.length === 1 ? new Promise(() => undefined) : 204);
    await open(`configure({ outputs: [{ to: outputs.http('${site.url}', { batch: 1, timeout: '1s' }) }] });
      log.info('a');
      log.info('b');
      dispatchEvent(new Event('pagehide'));`);
    await until(() => site.posts.length >= 3);
    assert.deepEqual(
      site.posts.slice(0, 3).map(({ lines }) => lines.length),
      [1, 1, 1],
    );
    assert.equal(site.messages()[2], site.messages()[0]);
  });

  it('does not keep trying in a closing page whose requests fail at once', async () => {
    await open(`globalThis.fetch = async () => {
        if ((sessionStorage.tries = Number(sessionStorage.tries ?? 0) + 1) < 100) throw new Error('refused');
        return new Promise(() => {});
      };
      configure({ outputs: [{ to: outputs.http('${site.url}', { batch: { interval: '1h' } }) }] });
      log.info('waiting');`);
    await ENDINGS.left();
    assert.match(await page.evaluate<string>('sessionStorage.tries'), /^[1-9]$/);
  });

  it('releases what recorder held, for the scope that failed alone', async () => {
    await open(`configure({ middleware: [recorder()] });
      withContext({ id: 1 }, () => log.debug('fine'));
      withContext({ id: 2 }, () => { log.debug('held'); log.error('failed'); });`);
    assert.deepEqual(
      (await lines(2)).map(({ msg }) => msg),
      ['held', 'failed'],
    );
  });

  it('lets adaptive raise a failing logger, and lower it again', async () => {
    await open(`configure({ middleware: [adaptive({ when: { count: 2 }, for: '100ms', maxFor: '100ms' })] });
      log.debug('early');
      log.error('failed');
      log.error('failed');
      log.debug('raised');
      await new Promise((done) => setTimeout(done, 400));
      log.debug('late');
      log.info('end');`);
    await until(() => printed.some(({ text }) => text.includes('"end"')));
    assert.deepEqual(
      (await lines(1)).filter(({ level }) => level === 'debug').map(({ msg }) => msg),
      ['raised'],
    );
  });

  it('posts an alert to a webhook', async () => {
    await open(`configure({ middleware: [alert({ rules: [{ name: 'errors', when: { count: 1 } }], notify: webhook('${elsewhere.url}') })] });
      log.error('failed');`);
    const { name, state } = await until(() => elsewhere.lines()[0]);
    assert.deepEqual([name, state], ['errors', 'firing']);
  });

  it('captures uncaught errors and rejections', async () => {
    await open(`configure();
      captureCrashes(log);
      setTimeout(() => { throw new Error('thrown'); });
      setTimeout(() => Promise.reject(new Error('rejected')));`);
    const crashes = (await lines(2)).map(({ level, msg, err }) => `${level} ${msg}: ${err.message}`);
    assert.deepEqual(crashes, ['fatal uncaught exception: thrown', 'fatal unhandled rejection: rejected']);
  });

  it("adds OpenTelemetry's trace, and feeds its meter", async () => {
    await open(`import { context, ROOT_CONTEXT, trace } from '@opentelemetry/api';
      import { otelMetrics, traceContext } from 'logweir/otel';
      const active = trace.setSpanContext(ROOT_CONTEXT, { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1 });
      context.setGlobalContextManager({ active: () => active, with: (_, work) => work() });
      const recorded = (globalThis.recorded = []);
      const instrument = () => ({ record: (value) => recorded.push(value) });
      const meterProvider = { getMeter: () => new Proxy({}, { get: () => instrument }) };
      const metrics = [{ name: 'paid', type: 'histogram', buckets: [10], value: 'amount' }];
      configure({ middleware: [traceContext(), otelMetrics({ meterProvider, metrics })] });
      log.info('paid', { amount: 7 });`);
    assert.equal((await lines(1))[0].trace_id, 'a'.repeat(32));
    assert.ok((await page.evaluate<number[]>('recorded')).includes(7));
  });

  it('says which parts need Node, and which must be imported', async () => {
    await open(`globalThis.thrown = (work) => { try { work(); } catch (error) { return error.name + ': ' + error.message; } };
      Object.assign(globalThis, logweir, outputs, { log });`);
    const thrown = (code: string) => page.evaluate<string>(`thrown(() => ${code})`);
    for (const code of [
      `file('a.log')`,
      `syslog('udp://127.0.0.1')`,
      `configureFromFile('a.json')`,
      'asConsole(log)',
      'captureConsole(log)',
      'asWritable(log)',
      `configure({ outputs: [{ to: 'stdout:?queue=1MB' }] })`,
      `configure({ outputs: [{ to: 'file:///a.log' }] })`,
    ]) {
      assert.match(await thrown(code), /^ConfigError: .*needs Node/, code);
    }
    for (const output of [
      `{ to: 'stdout:', format: 'logfmt' }`,
      `{ to: 'stdout:', format: 'pretty' }`,
      `{ to: '${site.url}' }`,
      `{ to: 'loki+${site.url}' }`,
    ]) {
      assert.match(await thrown(`configure({ outputs: [${output}] })`), /import it from logweir\/outputs/);
    }
  });
});

import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { runCommand, startNode, until } from '../support/processes.js';

const MAIN = 'examples/shop/main.js';

describe('the demo', () => {
  let squatter, serving, steps, toured;

  // Both runs at once, as each spends most of its time waiting for a raise to end.
  before(async () => {
    squatter = createServer().listen(0, '127.0.0.1');
    await once(squatter, 'listening');
    serving = startNode([MAIN], { env: { PORT: '0' }, timeout: 60_000 });
    toured = await startNode([MAIN, '--once'], { env: { PORT: String(squatter.address().port) } }).done;
    steps = toured.stdout.split(/^\d\. .*\n/m);
  });

  after(async () => {
    squatter.close();
    serving.child.kill('SIGKILL');
    await serving.done;
  });

  it('ends by itself with --once, though its port was taken', () => {
    assert.deepEqual([toured.code, toured.stderr], [0, '']);
    assert.match(steps[0], /Port \d+ is taken/);
  });

  it('shows a line and its span with one trace id, and no password', () => {
    const [, traceId] = /span +POST \/orders +trace_id=([\da-f]{32})/.exec(steps[1]);
    assert.match(steps[1], new RegExp(`shop.orders.*order placed[^]*${traceId}[^]*OpenTelemetry has`));
    assert.match(steps[1], new RegExp(`log record +order placed +trace_id=${traceId}`));
    assert.doesNotMatch(toured.stdout, /hunter2/);
  });

  it('samples a chatty logger, and counts all of it', () => {
    assert.ok(steps[2].match(/INF.*shelf searched/g).length < 10);
    assert.match(steps[2], /log_entries_total{logger="shop.search",level="info"} 1000/);
    assert.match(steps[2], /shop_items_sold_total{item="tea"} 2/);
  });

  it("writes a failed request's debug lines", () => {
    assert.match(steps[3], /looking up order[^]*recorded=true[^]*query failed[^]*status_code=500/);
  });

  it('switches debug on for the database alone, and off again', () => {
    assert.match(steps[4], /verbosity raised/);
    assert.match(steps[4], /http=info +shop.db=debug +shop.orders=info +shop.search=info/);
    const [, repaired] = steps[4].split('repaired');
    assert.deepEqual(repaired.match(/DEBUG +[\w.]+/g), ['DEBUG shop.db']);
    assert.match(steps[5], /verbosity restored[^]*shop.db=info/);
    assert.doesNotMatch(steps[5], /DEBUG/);
  });

  it('fires one alert, and resolves it', () => {
    assert.deepEqual(toured.stdout.match(/(?<=DatabaseErrors is )\w+/g), ['firing', 'resolved']);
  });

  it('shows the number of errors that were logged on /metrics, with an exemplar', () => {
    const errors = toured.stdout.match(/ERROR +shop.db/g).length;
    assert.match(steps[6], new RegExp(`log_entries_total{logger="shop.db",level="error"} ${errors} # {trace_id=`));
    assert.match(steps[6], new RegExp(`same count: ${errors}\\.`));
  });

  it("writes a slow request's story", () => {
    assert.match(steps[7], /looking up order.*recorded_for=slow[^]*waiting for a lock.*recorded_for=slow/);
    assert.match(steps[7], /orders\/locked status_code=200/);
  });

  it("writes a rare failure's story during an outage, and names only the outage as withheld", () => {
    const [rare, notice] = steps[8].split('recorded entries withheld');
    assert.match(rare, /DEBUG +shop.payments: converting[^]*currency=CHF[^]*recorded_for=error[^]*TypeError/);
    assert.match(notice, /shop.payments: the provider does not answer/);
    assert.doesNotMatch(notice, /TypeError/);
    const [, stories] = /\bstories=(\d+)/.exec(notice);
    assert.match(notice, new RegExp(`log_recorder_withheld_stories_total{recorded_for="error"} ${stories}\n`));
  });

  it('then serves what it says to try, with traffic that an operator can turn up and watch', async () => {
    const [, url, key] = await until(() => /LOGWEIR_URL=(\S+) LOGWEIR_KEY=(\w+)\n/.exec(serving.output.stdout));
    for (const [, address] of serving.output.stdout.matchAll(/(?:curl|Console) +(http\S+)/g)) {
      const response = await fetch(address);
      assert.equal(response.status, 200, `${address}: ${await response.text()}`);
    }

    const env = { LOGWEIR_URL: url, LOGWEIR_KEY: key };
    const tail = startNode(['dist/src/cli/main.js', 'tail'], { env });
    try {
      await until(() => tail.output.stdout.includes('request'));
      assert.doesNotMatch(tail.output.stdout, /DEBUG/);
      assert.equal((await runCommand(['level', 'shop.db', 'debug', '--for', '5s'], { env })).code, 0);
      await until(() => /DEBUG +shop.db/.test(tail.output.stdout));
    } finally {
      tail.child.kill();
      await tail.done;
    }

    serving.child.kill('SIGINT');
    const { code, stderr } = await serving.done;
    assert.deepEqual([code, stderr], [0, '']);
  });
});

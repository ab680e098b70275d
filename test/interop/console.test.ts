import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { buildSync } from 'esbuild';
import express from 'express';
import { chromium } from 'playwright-core';
import { adaptive, alert, recorder, redact } from '../../middleware/index.js';
import { controlHandler } from '../../src/control/index.js';
import { failJob, KEY, kindWith, ownRecorder, servers } from '../control/support.js';
import { memorySink, setUp, START } from '../support/logs.js';
import { ROOT, startNode, tempFolder, until } from '../support/processes.js';

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  const places = ['chromium', 'chromium-browser'].flatMap((name) => folders.map((folder) => join(folder, name)));
  return (
    process.env.CHROMIUM ?? places.find(existsSync) ?? assert.fail('install chromium, or set CHROMIUM to its path')
  );
}

describe('the console, in Chromium', function () {
  this.timeout(60_000);
  let browser;
  let page;
  /** Uncaught errors, and whatever the content security policy blocked. */
  let faults;

  before(async () => {
    browser = await chromium.launch({
      executablePath: findChromium(),
      args: [
        '--disable-background-networking',
        '--disable-component-update',
        // `plain.test` is loopback under a name that the browser does not take for localhost.
        '--host-resolver-rules=MAP plain.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    });
  });
  after(() => browser?.close());

  beforeEach(async () => {
    page = await browser.newPage();
    page.setDefaultTimeout(20_000);
    faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on(
      'console',
      (message) => /Content Security Policy|Trusted/.test(message.text()) && faults.push(message.text()),
    );
  });
  afterEach(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  const { service, listen } = servers();

  const row = (name) => page.locator(`[data-name="${name}"]`);
  const shows = (selector, text) => page.locator(selector).filter({ hasText: text }).first().waitFor();
  const focused = () => page.evaluate('document.activeElement.dataset.name ?? document.activeElement.id');
  const tailed = () => page.locator('#lines .message').allTextContents();

  async function press(...keys) {
    for (const key of keys) await page.keyboard.press(key);
  }

  /** Enters the key, and waits until the tree is there and the tail is collecting. */
  async function open(url) {
    await page.goto(url);
    const tailing = page.waitForResponse((response) =>
      atob(response.request().postDataJSON().payload).includes('tail'),
    );
    await page.getByLabel('Key').fill(KEY);
    await press('Enter');
    await Promise.all([tailing, row('root').waitFor()]);
  }

  it('refuses a wrong key, and neither sends nor stores the right one', async () => {
    const { logs } = setUp();
    const url = `${await listen(express().use('/admin/logs', controlHandler({ key: KEY, logs })))}/admin/logs`;
    const sent = [];
    page.on('request', (request) => sent.push(request));
    await page.goto(url);
    await page.getByLabel('Key').fill('another key that is long enough');
    await press('Enter');
    await shows('#refusal', 'wrong key');

    await open(url);
    for (const request of sent) {
      assert.equal(request.url(), url);
      const body = request.postDataJSON();
      assert.ok(!JSON.stringify([request.headers(), body, body && atob(body.payload)]).includes(KEY));
    }
    const kept = '[localStorage.length, sessionStorage.length, document.cookie, document.querySelector("#key").value]';
    assert.deepEqual(await page.evaluate(kept), [0, 0, '', '']);
    await page.getByRole('button', { name: 'Lock' }).click();
    await page.getByLabel('Key').waitFor();
    assert.equal(await row('root').count(), 0);
  });

  it('says to use HTTPS or a tunnel where the browser withholds its cryptography', async () => {
    await page.goto((await service()).url.replace('127.0.0.1', 'plain.test'));
    await shows('#refusal', 'Use HTTPS, or a tunnel');
    assert.equal(await page.getByLabel('Key').isDisabled(), true);
  });

  it('turns a logger up by keyboard alone, counts down, and shows its debug lines until that ends', async () => {
    const { url, logs, advance } = await service({ levels: 'shop=warn' });
    const [, db] = ['shop', 'shop.db'].map((name) => logs.getLogger(name));
    await open(url);
    assert.match(await row('shop.db').textContent(), /warn.*application/);

    await press('ArrowDown', 'End', 'ArrowLeft', 'ArrowLeft');
    assert.deepEqual([await focused(), await row('shop.db').count()], ['shop', 0]);
    await press('ArrowRight', 'ArrowRight', 'Enter', 'Tab', 'Home', 'Enter');
    await shows('[data-name="shop.db"]', /debug.*operator\d+s/);
    assert.deepEqual(
      logs.stats().overrides.map(({ pattern, labels }) => [pattern, labels]),
      [['shop.db', { level: 20 }]],
    );
    await press('Escape');
    db.debug('query');
    advance(10_000);
    await shows('#overrides .countdown', /^(20|19|18)s$/);
    await shows('#lines', 'query');
    assert.equal(await focused(), 'shop.db');

    advance(20_000);
    db.debug('hidden');
    await shows('[data-name="shop.db"]', /warn.*application/);
    assert.ok(!(await tailed()).includes('hidden'));
    await press('/');
    assert.equal(await focused(), 'find');
  });

  it('shows charts, raises, alerts and failing outputs, resets an override, and says when the service is gone', async () => {
    const when = { level: 'error', count: 2, within: '1m' };
    const { url, logs, log, close } = await service({
      middleware: [adaptive({ when }), alert({ rules: [{ name: 'Spike', when }], notify: [() => undefined] })],
      outputs: [{ to: memorySink() }, { to: { name: 'disk', write: () => assert.fail('no space') } }],
    });
    for (const level of ['info', 'error', 'error']) log[level]('hello');
    logs.override('other', { level: 'off' });
    await open(url);
    await row('app').getByRole('img', { name: '3 entries, 2 errors' }).waitFor();
    await shows('#alerts li', /Spike.*app · 2 entries/);
    await shows('#raises li', /app.*debug · by adaptive/);
    await shows('#outputs li', /failing.*disk.*no space/s);
    await page.getByRole('button', { name: 'Reset other' }).click();
    await until(() => logs.stats().overrides.length === 0);
    await close();
    await shows('#trouble', 'cannot reach');
  });

  it('sets a level for one customer, shows it with its secrets hidden, and removes it alone', async () => {
    const { url, logs, log } = await service({ middleware: [redact()] });
    const wheres = () => logs.stats().overrides.map(({ where }) => where);
    logs.override('*', { level: 'warn' });
    await open(url);
    for (const [typed, outcome] of [
      ['42', 'where takes NAME=VALUE'],
      ['token=hunter2', 'where token=[Redacted]'],
      ['user_id=42 name="<b>Ann Lee</b>"', 'where user_id=42'],
    ]) {
      await page.getByLabel('Only where').fill(typed);
      await press('Enter');
      await shows('#outcome', outcome);
    }
    await shows('#overrides li', '* where user_id=42 name="<b>Ann Lee</b>"');
    logs.withContext({ user_id: 42, name: '<b>Ann Lee</b>' }, () => log.debug('for Ann'));
    await shows('#lines', 'for Ann');
    assert.ok(!(await page.content()).includes('hunter2'));

    await page.getByRole('button', { name: 'Reset * where token=[Redacted]' }).click();
    await until(() => wheres().length === 2);
    await page.locator('#reset').click();
    await until(() => wheres().length === 1);
    assert.deepEqual(wheres(), [undefined]);
  });

  it('filters the tail by request id and by trace id, and holds it while paused', async () => {
    const { url, log } = await service();
    await open(url);
    log.info('one', { request_id: 'r1' });
    log.info('two', { request_id: 'r2', trace_id: 'ab'.repeat(16) });
    await page.getByRole('button', { name: 'request r1' }).click();
    await until(async () => (await tailed()).join() === 'one');
    await page.getByLabel('Trace or request id').fill('ab'.repeat(16));
    await until(async () => (await tailed()).join() === 'two');

    await page.getByRole('button', { name: 'Pause' }).click();
    log.info('three', { trace_id: 'ab'.repeat(16) });
    await page.waitForResponse(async (response) => atob((await response.json()).payload).includes('three'));
    assert.deepEqual(await tailed(), ['two']);
    await page.getByRole('button', { name: 'Resume' }).click();
    await until(async () => (await tailed()).join() === 'two,three');
  });

  describe('the Failures panel', () => {
    const kinds = () => page.locator('.kind strong').allTextContents();

    it('lists kinds by recent count, marks new ones, and shows a redacted story that nobody watched', async () => {
      const { url, logs, advance } = await service({ middleware: [redact(), recorder()] });
      failJob(logs, 'order 1 failed');
      advance(600_000);
      for (const order of [2, 3]) failJob(logs, `order ${order} failed`);
      failJob(logs, 'card declined', { attempt: 1, password: 'hunter2' });
      await open(url);
      await shows('#failures-state', '2 kinds · 1 new');
      assert.deepEqual(await kinds(), ['app: order * failed', 'new app: card declined']);
      assert.deepEqual(await page.locator('.kind .recent').allTextContents(), ['2', '1']);

      await page.getByRole('button', { name: 'card declined' }).click();
      await page.locator('#story-lines summary').first().click();
      await shows('#story-lines pre', /attempt: 1\s+password: /);
      assert.deepEqual(await page.locator('#story-lines .message').allTextContents(), ['working', 'card declined']);
      assert.ok(!(await page.content()).includes('hunter2'));
    });

    it('works by keyboard, and keeps the focus and the story while the order changes', async () => {
      const { url, logs, advance } = await service({ middleware: [recorder()] });
      for (const message of ['often', 'often', 'seldom']) failJob(logs, message, { round: 1 });
      await open(url);
      await shows('.kind', 'seldom');
      await press('ArrowDown', '!', 'Enter');
      await shows('#story-lines', 'often');
      await press('ArrowDown');
      await shows('#story-lines', /round=1.*seldom/);
      assert.equal(await page.locator('#newer').isHidden(), true);

      advance(1000);
      for (const round of [2, 3]) failJob(logs, 'seldom', { round });
      await shows('.kind:first-child:focus', 'seldom');
      await page.locator('#newer').waitFor();
      assert.match(await page.locator('#story-lines').textContent(), /round=1/);
      await press('Tab', 'Enter');
      await shows('#story-lines', 'round=3');
    });

    it('says when there is no recorder, no failure, no story, and no such kind any more', async () => {
      const { url, configure } = await service();
      await open(url);
      await shows('#failures-state', 'No recorder is running');
      configure({ middleware: [recorder()] });
      await shows('#failures-state', 'No failures');
      const kind = kindWith();
      configure({ middleware: [ownRecorder([kind])] });
      await page.locator('.kind').click();
      await shows('#story-state', 'no longer held');
      // Without waiting for the next poll, which would take the button away.
      const button = await page.locator('.kind').elementHandle();
      kind.id = 'other';
      await button.evaluate((it) => it.click());
      await shows('#story-state', 'no longer knows');
    });

    it('shows markup as text, and fits a narrow window', async () => {
      const markup = `<img src=x onerror=alert(1)><b>${'bold'.repeat(40)}</b>`;
      const line = { time: START, level: 'debug', logger: markup, message: markup, fields: { [markup]: markup } };
      const { url } = await service({ middleware: [ownRecorder([kindWith({ name: markup })], [line])] });
      await page.setViewportSize({ width: 400, height: 800 });
      await open(url);
      await page.locator('.kind').click();
      await page.locator('#story-lines summary').click();
      for (const place of ['.kind', '#story-lines .message', '#story-lines pre']) await shows(place, markup);
      assert.equal(await page.locator('img, b').count(), 0);
      for (const place of ['html', '#kinds', '#story-lines']) {
        assert.ok(await page.locator(place).evaluate((it) => it.scrollWidth <= it.clientWidth), place);
      }
    });
  });

  it('shows markup as text, wherever it comes from', async () => {
    const markup = '<img src=x onerror=alert(1)><b>bold</b>';
    const { url, logs } = await service({ outputs: [{ to: memorySink(markup) }] });
    const log = logs.getLogger(markup);
    logs.override(markup, { labels: { [markup]: 1 } });
    await open(url);
    log.info(markup, { [markup]: markup, request_id: markup });
    await page.locator('#lines summary').click();
    for (const place of ['.name', '.labels', '#overrides', '#outputs', '.logger', '.message', '#lines pre']) {
      await shows(place, markup);
    }
    assert.equal(await page.locator('img, b').count(), 0);
  });

  it('with 1,000 busy loggers, touches only the rows that change, and keeps 500 lines', async () => {
    const { url, logs } = await service();
    const all = Array.from({ length: 1000 }, (_, index) => logs.getLogger(`part${index % 10}.unit${index}`));
    await open(url);
    for (const log of all) log.info('hello');
    await row('part9.unit999').getByRole('img').waitFor({ state: 'attached' });
    await until(async () => (await page.locator('#lines .entry').count()) === 500);
    assert.equal(await page.locator('#rows [role=row]').count(), 1002);

    await page.evaluate(`
      window.touched = new Set();
      new MutationObserver((all) => all.forEach(({ target }) => touched.add(target.closest('.row')?.dataset.name)))
        .observe(document.querySelector('#rows'), { subtree: true, childList: true, attributes: true });
    `);
    all[7].error('failed');
    await row('part7.unit7').locator('[aria-label="2 entries, 1 errors"]').waitFor({ state: 'attached' });
    assert.deepEqual(await page.evaluate('[...touched]'), ['part7.unit7']);

    await page.getByLabel('Find a logger').fill('UNIT99');
    await shows('#shown', '11 of 1,002');
  });

  it('works in an application that was bundled and minified with keepNames', async () => {
    const outfile = join(tempFolder(), 'app.js');
    const contents = `require('logweir/control').serveControl({ key: '${KEY}' }).then(({ url }) => console.log(url));`;
    const options = { bundle: true, minify: true, keepNames: true, platform: 'node', outfile };
    buildSync({ ...options, stdin: { contents, resolveDir: ROOT } });
    const { child, output, done } = startNode([outfile], { cwd: tempFolder() });
    try {
      await open(await until(() => output.stdout.trim()));
      assert.match(await row('root').textContent(), /info.*default/);
    } finally {
      child.kill();
      await done;
    }
  });
});

// The demo's shop and pipeline in a process of its own, with a rotating file, a spool and a queue as outputs.
const { once } = require('node:events');
const { startTelemetry } = require('../../examples/shop/telemetry');
const project = require('../project');

const telemetry = startTelemetry();

const { configure, flush, shutdown, stats } = project('logweir');
const { file, http, queue } = project('logweir/outputs');
const { createShop } = require('../../examples/shop/app');
const { visit } = require('../../examples/shop/customers');
const { pipeline } = require('../../examples/shop/logging');

const { path, spool, spoolUrl, queueUrl, from } = JSON.parse(process.argv[2]);
const hosts = [spoolUrl, queueUrl].flatMap((url) => (url ? [new URL(url).host] : []));
const troubles = [];
let made = 0;
let alerts = 0;

/** A count that owes nothing to logweir's own. The numbers also tell a line that was sent twice. */
function number(entry, next) {
  entry.set('seq', from + ++made);
  next(entry);
}

configure({
  middleware: [number, ...pipeline({ notify: () => void alerts++ })],
  outputs: [
    { to: file(path, { rotate: { size: '1MB', keep: 100_000, gzip: true } }) },
    { to: queue(http(spoolUrl), { maxBytes: '1MB', spool: { dir: spool, maxBytes: '1GB' } }) },
    // Small, and with no fallback, so that each outage overflows it.
    ...(queueUrl ? [{ to: queue(http(queueUrl), { maxBytes: '1MB' }) }] : []),
  ],
  shutdownOn: ['SIGTERM'],
  onError({ message }) {
    if (!hosts.some((host) => message.includes(host)) && troubles.length < 10) troubles.push(message);
  },
});

/** The lines that the process before this one left. */
const inherited = stats().outputs[1].queued;

const server = createShop({ key: process.env.LOGWEIR_KEY }).listen(0, '127.0.0.1');
const url = once(server, 'listening').then(() => `http://127.0.0.1:${server.address().port}`);

const answers = {
  url: () => url,
  async heap() {
    await flush();
    global.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  },
  async books() {
    await flush({ timeout: '30s' });
    await shutdown({ timeout: '30s' });
    const prometheus = await visit(`${await url}/metrics`);
    const { metrics: otel } = await telemetry.report();
    return { made, inherited, alerts, troubles, stats: stats(), prometheus, otel };
  },
};

process.on('message', async (question) => process.send(await answers[question]()));
process.on('disconnect', () => process.exit());

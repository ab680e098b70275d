// The demo's shop and pipeline in a process of its own, with a rotating file and a queue to the collector as outputs.
const { once } = require('node:events');
const { startTelemetry } = require('../../examples/shop/telemetry');
const project = require('../project');

const telemetry = startTelemetry();

const { configure, flush, shutdown, stats } = project('logweir');
const { file, http, queue } = project('logweir/outputs');
const { createShop } = require('../../examples/shop/app');
const { visit } = require('../../examples/shop/customers');
const { pipeline } = require('../../examples/shop/logging');

const [path, collectorUrl] = process.argv.slice(2);
const troubles = [];
let made = 0;
let alerts = 0;

/** A count that owes nothing to logweir's own. The numbers also tell a line that was sent twice. */
function number(entry, next) {
  entry.set('seq', ++made);
  next(entry);
}

configure({
  middleware: [number, ...pipeline({ notify: () => void alerts++ })],
  outputs: [
    { to: file(path, { rotate: { size: '1MB', keep: 100_000, gzip: true } }) },
    // Small, and with no fallback, so that each outage overflows it.
    { to: queue(http(collectorUrl), { maxBytes: '1MB' }) },
  ],
  onError({ message }) {
    if (!message.includes(new URL(collectorUrl).host) && troubles.length < 10) troubles.push(message);
  },
});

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
    return { made, alerts, troubles, stats: stats(), prometheus, otel };
  },
};

process.on('message', async (question) => process.send(await answers[question]()));
process.on('disconnect', () => process.exit());

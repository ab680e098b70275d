// A small shop that gives a tour of logweir, and then keeps serving. With --once it stops after the tour.
// Start reading at logging.js, which holds the whole pipeline, and at app.js, which only logs.
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const { parseArgs } = require('node:util');
const { startTelemetry } = require('./telemetry');

// First, so that OpenTelemetry sees node:http being loaded.
const telemetry = startTelemetry();

const { configure, shutdown } = require('logweir');
const { otelLogs } = require('logweir/otel-logs');
const { createShop } = require('./app');
const { keepBrowsing } = require('./customers');
const { pipeline } = require('./logging');
const { say, terminal } = require('./terminal');
const { giveTour, sayWhatToTry } = require('./tour');

// Keeps each error short enough for the tour to be read.
Error.stackTraceLimit = 1;

async function main() {
  const { values } = parseArgs({ options: { once: { type: 'boolean' } } });
  const key = randomBytes(16).toString('hex');
  const alerts = new Map();
  const notify = ({ name, state }) => {
    alerts.set(name, state);
    say(`The notifier would now tell whoever is on call: ${name} is ${state}.`);
  };

  configure({ middleware: pipeline({ notify }), outputs: [terminal, { to: otelLogs() }] });

  const app = createShop({ key });
  app.get('/otel', async (req, res) => res.json(await telemetry.report()));
  const server = await listen(app, Number(process.env.PORT || 3000));
  const url = `http://127.0.0.1:${server.address().port}`;

  try {
    await giveTour({ url, telemetry, alerts });
    if (values.once) return;
    const stopped = new AbortController();
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopped.abort());
    sayWhatToTry({ url, key });
    await keepBrowsing(url, stopped.signal);
  } finally {
    server.close().closeAllConnections();
    await shutdown();
    await telemetry.shutdown();
  }
}

/** Listens on loopback, at any free port if the one asked for is taken. */
async function listen(app, port) {
  const server = app.listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
    return server;
  } catch (error) {
    if (error.code !== 'EADDRINUSE') throw error;
    say(`Port ${port} is taken, so the shop uses another.`);
    return listen(app, 0);
  }
}

main().catch((error) => {
  console.error(`The shop stopped: ${error.message}`);
  process.exitCode = 1;
});

// Graceful shutdown: on SIGTERM, finish the open requests, then drain the log, then end.
//
//   node examples/graceful-shutdown.js
//   curl localhost:3000 & kill <the pid that it logs>
const { once } = require('node:events');
const { createServer } = require('node:http');
const { setTimeout: pause } = require('node:timers/promises');
const { configure, getLogger, shutdown } = require('logweir');
const { http, queue, stderr, stdout } = require('logweir/outputs');

const { PORT = 3000, COLLECTOR_URL } = process.env;

// What the collector has not taken when the time is up goes to stderr.
const collector = COLLECTOR_URL ? [{ to: queue(http(COLLECTOR_URL), { fallback: stderr() }) }] : [];
// This program handles these signals too, so logweir only flushes at them, and leaves the ending to stop().
configure({ outputs: [{ to: stdout() }, ...collector], shutdownOn: ['SIGTERM', 'SIGINT'] });
const log = getLogger('shop');

const server = createServer(async (request, response) => {
  log.info('order received');
  await pause(500);
  // A connection that is kept alive would hold up a server that is closing.
  if (!server.listening) response.setHeader('connection', 'close');
  response.end('thank you\n');
  log.info('order stored');
});

server.listen(Number(PORT), '127.0.0.1', () => {
  log.info('serving', { url: `http://127.0.0.1:${server.address().port}`, pid: process.pid });
});

// The two time limits together must be less than the platform's grace period, which is 10 seconds in Docker.
async function stop(signal) {
  if (!server.listening) return;
  log.info('stopping', { signal });
  setTimeout(() => server.closeAllConnections(), 5000).unref();
  await once(server.close(), 'close');
  log.info('stopped');

  const { lost } = await shutdown({ timeout: '1s' });
  process.exit(lost === 0 ? 0 : 1);
}

// A program with no requests to finish needs no handler: with shutdownOn alone, it drains and dies of the signal.
process.once('SIGTERM', stop).once('SIGINT', stop);

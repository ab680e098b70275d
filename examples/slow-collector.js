// The console and a slow collector side by side. What the collector cannot take in time goes to a file.
//
//   node examples/slow-collector.js [spill file]
const { once } = require('node:events');
const { createServer } = require('node:http');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: pause } = require('node:timers/promises');
const { configure, getLogger, shutdown, stats } = require('logweir');
const { file, http, queue, stdout } = require('logweir/outputs');

const [spillPath = join(tmpdir(), `logweir-spill-${process.pid}.log`)] = process.argv.slice(2);
const log = getLogger('shop');

/** Stands in for your collector. It takes a tenth of a second over every request. */
async function startCollector() {
  const orders = [];
  const server = createServer(async (request, response) => {
    const lines = Buffer.concat(await request.toArray()).toString();
    orders.push(...lines.split('\n').filter((line) => line.includes('order placed')));
    await pause(100);
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, orders, url: `http://127.0.0.1:${server.address().port}` };
}

async function main() {
  const collector = await startCollector();

  configure({
    outputs: [
      { to: stdout() },
      // The queue is tiny so that it overflows here. A service would give it `maxBytes: '8MB'` or more.
      { to: queue(http(collector.url), { maxEntries: 20, fallback: file(spillPath) }) },
    ],
  });

  // The console has each line at once, however far the collector is behind.
  for (let order = 1; order <= 100; order++) {
    log.info('order placed', { order });
    if (order % 50 === 0) await pause(10);
  }

  const { lost } = await shutdown({ timeout: '5s' });
  collector.server.close();
  const { spilled } = stats().outputs[1].status;
  console.error(
    `The collector has ${collector.orders.length} orders, ${spilled} lines are in ${spillPath}, and ${lost} were lost.`,
  );
}

main();

// What a dead HTTP collector costs: the memory that stays, and the speed of stdout beside it.
//
//   node bench/dead-collector.js [entries = 1000000] [rounds = 5]
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { closeSync, openSync } = require('node:fs');
const { createServer } = require('node:http');
const { checkLines, median, time, withFile } = require('./harness.js');
const { table, times, whole } = require('./markdown.js');
const project = require('./project.js');

const MIB = 1024 * 1024;
const BOUND = 8 * MIB;
/** What does not depend on the queue: node:http, compiled code, and one request's body. */
const CONSTANT = 6 * MIB;
/** Any second output costs something, so the usual speed is that beside a live collector. This allows for noise. */
const SLOWEST = 1.15;

/** Each case's collector: a request listener, or `closed` for a port that refuses connections. */
const CASES = {
  'no collector': undefined,
  'a live collector': (request, response) => request.resume().on('end', () => response.end()),
  'a collector that refuses connections': 'closed',
  'a collector that never answers': (request) => request.resume(),
};

function liveBytes() {
  global.gc();
  global.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Runs in a process of its own, whose stdout is a file. */
async function measure(count, url) {
  const { configure, getLogger, shutdown, stats } = project('logweir');
  const { http, queue, stdout } = project('logweir/outputs');
  const log = getLogger('shop');
  const before = liveBytes();
  const remote = url ? [{ to: queue(http(url), { maxBytes: BOUND }) }] : [];
  configure({ env: false, onError() {}, outputs: [{ to: stdout() }, ...remote] });
  const call = (n) => log.info('order placed', { n, customer: 'c-20417', items: 3, total: 59.9 });
  // The last turn has written stdout's last lines, and a flush would wait for the collector.
  const nanoseconds = await time(call, count, () => undefined);
  const kept = liveBytes() - before;
  const [local, collector] = stats().outputs;
  await shutdown({ timeout: 0 });
  process.send({ nanoseconds, kept, local, collector }, () => process.disconnect());
}

async function runCase(listener, count) {
  const server = createServer(typeof listener === 'function' ? listener : undefined).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = listener === undefined ? '' : `http://127.0.0.1:${server.address().port}`;
  if (typeof listener !== 'function') server.close();
  try {
    return await withFile(async (path) => {
      const fd = openSync(path, 'w');
      const options = { stdio: ['ignore', fd, 'inherit', 'ipc'], timeout: 120_000 };
      const child = spawn(process.execPath, ['--expose-gc', __filename, '--measure', String(count), url], options);
      closeSync(fd);
      let result;
      const [code] = await once(
        child.on('message', (message) => (result = message)),
        'close',
      );
      if (code !== 0) throw new Error(`the measuring process ended with ${code}`);
      await checkLines(path, count, ({ logger }) => logger === 'shop');
      return result;
    });
  } finally {
    server.close().closeAllConnections();
  }
}

async function main(count, rounds) {
  const runs = new Map(Object.keys(CASES).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, results] of runs) results.push(await runCase(CASES[name], count));
  }
  const speedOf = (name) => median(runs.get(name).map(({ nanoseconds }) => nanoseconds));
  const misses = [];
  const rows = [];
  for (const [name, results] of runs) {
    const kept = Math.max(...results.map((result) => result.kept));
    const { written = '', dropped = '', queued = '' } = results.at(-1).collector ?? {};
    const ratio = times(speedOf(name) / speedOf('no collector'));
    rows.push([name, whole(speedOf(name)), ratio, `${(kept / MIB).toFixed(1)} MiB`, written, dropped, queued]);
    if (kept > BOUND + CONSTANT) misses.push(`${name}: more than ${(BOUND + CONSTANT) / MIB} MiB were kept`);
    if (speedOf(name) > SLOWEST * speedOf('a live collector')) misses.push(`${name}: slower than beside a live one`);
    // Both outputs are handed the same lines, notices included.
    const linesOf = (output) => output.written + output.dropped + output.queued;
    if (results.some(({ local, collector }) => collector && linesOf(collector) !== linesOf(local))) {
      misses.push(`${name}: the counts do not add up`);
    }
  }
  console.log(`${whole(count)} entries to stdout and a queue of ${BOUND / MIB} MiB, median of ${rounds}:\n`);
  console.log(table(['stdout beside', 'ns per entry', 'cost', 'memory kept', 'written', 'dropped', 'queued'], rows));
  for (const miss of misses) console.error(`missed: ${miss}`);
  process.exitCode = misses.length > 0 ? 1 : 0;
}

const [first = 1_000_000, second = 5, third] = process.argv.slice(2);
if (first === '--measure') measure(Number(second), third);
else main(Number(first), Number(second));

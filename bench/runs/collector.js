// node bench/runs/collector.js <case>: logs to stdout and to an HTTP collector on loopback, live or dead. It works in
// turns with a process that has only stdout. It prints the nanoseconds per entry of both, the bytes of memory that stay,
// and how many lines were dropped.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { closeSync, openSync } = require('node:fs');
const { createServer } = require('node:http');
const { connect } = require('node:net');
const {
  checkCount,
  checkLines,
  occurrences,
  scaled,
  STAY_WARM,
  stayOnCore,
  time,
  TURNS,
  withFile,
} = require('../harness.js');
const project = require('../project.js');

const PER_TURN = scaled(50_000);
const ENTRIES = TURNS * PER_TURN;
const BOUND = 8 * 2 ** 20;
/** What does not depend on the queue: node:http, compiled code, and one request's body. */
const CONSTANT = 6 * 2 ** 20;

const [name, url] = process.argv.slice(2);
const isLive = name === 'a live collector';

function liveBytes() {
  global.gc();
  global.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Runs in a process of its own, whose stdout is a file. */
async function measure() {
  const { configure, flush, getLogger, shutdown, stats } = project('logweir');
  const { http, queue, stdout } = project('logweir/outputs');
  const log = getLogger('shop');
  const before = liveBytes();
  const remote = name === 'nothing' ? [] : [{ to: queue(http(url), { maxBytes: BOUND }) }];
  configure({ env: false, onError() {}, outputs: [{ to: stdout() }, ...remote] });
  const call = (n) => log.info('order placed', { n, customer: 'c-20417', items: 3, total: 59.9 });
  const tell = (message) => (process.send(message), once(process, 'message'));
  stayOnCore(1);
  await tell({});
  // A turn's end writes stdout's last lines, and a flush would wait for a dead collector.
  for (let turn = 0; turn < TURNS; turn++) await tell(await time(call, PER_TURN, isLive ? flush : () => undefined));
  const kept = liveBytes() - before;
  const [local, collector] = stats().outputs;
  await shutdown({ timeout: 0 });
  process.send({ kept, local, collector }, () => process.disconnect());
}

/** Starts the measuring process for a case. The result asks it for its next answer. */
async function startChild(name, path, port) {
  const fd = openSync(path, 'w');
  const options = { stdio: ['ignore', fd, 'inherit', 'ipc'], timeout: 120_000 };
  const args = ['--expose-gc', STAY_WARM, __filename, name, `http://127.0.0.1:${port}`];
  const child = spawn(process.execPath, args, options).on('exit', (code) => {
    if (code !== 0) throw new Error(`the measuring process ended with ${code}`);
  });
  closeSync(fd);
  await once(child, 'message');
  return async () => (child.send('next'), (await once(child, 'message'))[0]);
}

async function inTurns(path, port) {
  const [next, nextAlone] = [await startChild(name, path, port), await startChild('nothing', `${path}.alone`, port)];
  const costs = { nanoseconds: 0, alone: 0 };
  for (let turn = 0; turn < TURNS; turn++) {
    costs.alone += (await nextAlone()) / TURNS;
    costs.nanoseconds += (await next()) / TURNS;
  }
  await nextAlone();
  return { ...costs, ...(await next()) };
}

async function main(path) {
  let received = 0;
  const server = createServer((request, response) => {
    request.on('data', (chunk) => (received += occurrences(chunk, 0x0a)));
    if (isLive) request.on('end', () => response.end());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  // The near end of a connection has a port that refuses others, and that no other program can take meanwhile.
  const socket = connect(server.address().port, '127.0.0.1').resume();
  await once(socket, 'connect');
  try {
    const port = name === 'one that refuses connections' ? socket.localPort : server.address().port;
    const { nanoseconds, alone, kept, local, collector } = await inTurns(path, port);
    checkLines(path, ENTRIES, ({ logger }) => logger === 'shop');
    if (isLive) checkCount(collector.written, received);
    // Both outputs are handed the same lines, notices included.
    const linesOf = ({ written, dropped, queued }) => written + dropped + queued;
    if (linesOf(collector) !== linesOf(local)) throw new Error("the outputs' counts do not add up");
    if (kept > BOUND + CONSTANT) throw new Error(`${kept} bytes were kept for a queue of ${BOUND}`);
    console.log(JSON.stringify({ nanoseconds, alone, kept, dropped: collector.dropped }));
  } finally {
    socket.destroy();
    server.close().closeAllConnections();
  }
}

if (url) measure();
else withFile(main);

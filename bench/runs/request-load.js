// Sends a fixed number of requests over loopback to one framework's servers, one for each logger named, in turns. It
// prints their CPU microseconds per request.
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { connect } = require('node:net');
const { checkLines, scaled, STAY_WARM, stayOnCore, withFile } = require('../harness.js');

const CONNECTIONS = 20;
/** V8 goes on compiling a framework's code for about this many requests. */
const WARM_UP = CONNECTIONS * scaled(900);
/** Many short turns, so that a slow spell of the machine hits all servers alike. */
const TURNS = scaled(50);
const REQUESTS_PER_TURN = 240;
/** Untimed requests before each turn. They warm the processor's caches. */
const LEAD_IN = 60;
const HEADERS = 'Host: 127.0.0.1\r\nUser-Agent: bench/1.0\r\nAccept: application/json\r\nAccept-Encoding: gzip';

const [framework, ...loggers] = process.argv.slice(2);

async function send(socket, count) {
  for (let sent = 0; sent < count; sent++) {
    socket.write(`GET /orders/${sent} HTTP/1.1\r\n${HEADERS}\r\n\r\n`);
    const [response] = await once(socket, 'data');
    if (!response.includes(' 200 OK') || response.at(-1) !== 0x7d) throw new Error(`unexpected response: ${response}`);
  }
}

async function start(name, path) {
  const server = fork(require.resolve('./request-server.js'), [framework, name, path], { execArgv: [STAY_WARM] });
  server.on('exit', (code) => {
    if (code !== 0) throw new Error(`the server with ${name} ended with ${code}`);
  });
  const [{ port, linesPerRequest, linesPerTurn }] = await once(server, 'message');
  const ask = async (what) => (server.send(what), (await once(server, 'message'))[0]);
  /** The server's CPU microseconds for this many requests. */
  const costOf = async (requests) => {
    const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, '127.0.0.1').setNoDelay());
    const cpuAfter = (count) =>
      Promise.all(sockets.map((socket) => send(socket, count / CONNECTIONS))).then(() => ask('cpu'));
    await ask('begin');
    const before = await cpuAfter(LEAD_IN);
    const after = await cpuAfter(requests);
    await Promise.all(sockets.map((socket) => once(socket.end(), 'close')));
    return after - before;
  };
  await costOf(WARM_UP);
  return { name, path, server, linesPerRequest, linesPerTurn, ask, costOf, cost: 0 };
}

withFile(async (path) => {
  const servers = [];
  for (const name of loggers) servers.push(await start(name, `${path}.${name}`));
  stayOnCore(0);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const one of turn % 2 ? servers.toReversed() : servers) one.cost += await one.costOf(REQUESTS_PER_TURN);
  }
  const requests = TURNS * REQUESTS_PER_TURN;
  for (const { ask, server, path, linesPerRequest, linesPerTurn } of servers) {
    await ask('flush');
    server.disconnect();
    const untimed = linesPerRequest * WARM_UP + (TURNS + 1) * (linesPerRequest * LEAD_IN + linesPerTurn);
    if (linesPerRequest > 0) checkLines(path, untimed + linesPerRequest * requests);
  }
  console.log(JSON.stringify(Object.fromEntries(servers.map(({ name, cost }) => [name, cost / requests]))));
});

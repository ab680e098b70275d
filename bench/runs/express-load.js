// Sends a fixed number of requests over loopback to each of those servers, in turns. It prints their CPU microseconds
// per request.
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { connect } = require('node:net');
const { checkLines, withFile } = require('../harness.js');

const CONNECTIONS = 20;
const WARM_UP = 10_000;
/** Many short turns, so that a slow spell of the machine hits all servers alike. */
const TURNS = 30;
const REQUESTS_PER_TURN = 1000;
const HEADERS = 'Host: 127.0.0.1\r\nUser-Agent: bench/1.0\r\nAccept: application/json\r\nAccept-Encoding: gzip';

async function send(port, count) {
  const socket = connect(port, '127.0.0.1').setNoDelay();
  for (let sent = 0; sent < count; sent++) {
    socket.write(`GET /orders/${sent} HTTP/1.1\r\n${HEADERS}\r\n\r\n`);
    const [response] = await once(socket, 'data');
    if (!response.includes(' 200 OK') || response.at(-1) !== 0x7d) throw new Error(`unexpected response: ${response}`);
  }
  await once(socket.end(), 'close');
}

async function start(name, path) {
  const [logger, ...prepared] = name.split(' ');
  const server = fork(require.resolve('./express-server.js'), [logger, path, ...prepared]);
  const [port] = await once(server, 'message');
  const cpuAfter = async (requests) => {
    await Promise.all(Array.from({ length: CONNECTIONS }, () => send(port, requests / CONNECTIONS)));
    server.send('cpu');
    return (await once(server, 'message'))[0];
  };
  return { name, path, server, cpuAfter, before: await cpuAfter(WARM_UP), after: 0 };
}

withFile(async (path) => {
  const servers = [];
  for (const name of ['none', 'none prepared', 'logweir', 'pino-http', 'pino-http prepared'])
    servers.push(await start(name, `${path}.${name}`));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const one of turn % 2 ? servers.toReversed() : servers) one.after = await one.cpuAfter(REQUESTS_PER_TURN);
  }
  for (const { server } of servers) server.disconnect();
  const requests = TURNS * REQUESTS_PER_TURN;
  for (const one of servers.slice(2)) await checkLines(one.path, WARM_UP + requests);
  console.log(
    JSON.stringify(Object.fromEntries(servers.map(({ name, before, after }) => [name, (after - before) / requests]))),
  );
});

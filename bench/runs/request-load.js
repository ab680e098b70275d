// Sends a fixed number of requests over loopback to one framework's servers, one for each logger named, in turns. It
// prints their CPU microseconds per request.
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { connect } = require('node:net');
const { checkLines, scaled, STAY_WARM, withFile } = require('../harness.js');

const CONNECTIONS = 20;
/** V8 goes on compiling a framework's code for about this many requests. */
const WARM_UP = CONNECTIONS * scaled(900);
/** Many short turns, so that a slow spell of the machine hits all servers alike. */
const TURNS = scaled(20);
const REQUESTS_PER_TURN = 500;
const HEADERS = 'Host: 127.0.0.1\r\nUser-Agent: bench/1.0\r\nAccept: application/json\r\nAccept-Encoding: gzip';

const [framework, ...loggers] = process.argv.slice(2);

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
  const server = fork(require.resolve('./request-server.js'), [framework, name, path], { execArgv: [STAY_WARM] });
  server.on('exit', (code) => {
    if (code !== 0) throw new Error(`the server with ${name} ended with ${code}`);
  });
  const [{ port, linesPerRequest }] = await once(server, 'message');
  const cpuAfter = async (requests) => {
    await Promise.all(Array.from({ length: CONNECTIONS }, () => send(port, requests / CONNECTIONS)));
    server.send('cpu');
    return (await once(server, 'message'))[0];
  };
  return { name, path, server, linesPerRequest, cpuAfter, before: await cpuAfter(WARM_UP), after: 0 };
}

withFile(async (path) => {
  const servers = [];
  for (const name of loggers) servers.push(await start(name, `${path}.${name}`));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const one of turn % 2 ? servers.toReversed() : servers) one.after = await one.cpuAfter(REQUESTS_PER_TURN);
  }
  for (const { server } of servers) server.disconnect();
  const requests = TURNS * REQUESTS_PER_TURN;
  const logging = servers.filter(({ name }) => name !== 'none' && name !== 'floor');
  for (const one of logging) checkLines(one.path, one.linesPerRequest * (WARM_UP + requests));
  console.log(
    JSON.stringify(Object.fromEntries(servers.map(({ name, before, after }) => [name, (after - before) / requests]))),
  );
});

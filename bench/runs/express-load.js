// Sends a fixed number of requests to that server over loopback. It prints the server's CPU microseconds per request.
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { connect } = require('node:net');
const { checkLines, withFile } = require('../harness.js');

const CONNECTIONS = 20;
const WARM_UP = 10_000;
const REQUESTS = 30_000;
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

withFile(async (path) => {
  const [name] = process.argv.slice(2);
  const server = fork(require.resolve('./express-server.js'), [name, path]);
  const [port] = await once(server, 'message');
  const cpuAfter = async (requests) => {
    await Promise.all(Array.from({ length: CONNECTIONS }, () => send(port, requests / CONNECTIONS)));
    server.send('cpu');
    return (await once(server, 'message'))[0];
  };
  const before = await cpuAfter(WARM_UP);
  const after = await cpuAfter(REQUESTS);
  server.disconnect();
  if (name !== 'none') await checkLines(path, WARM_UP + REQUESTS);
  console.log((after - before) / REQUESTS);
});

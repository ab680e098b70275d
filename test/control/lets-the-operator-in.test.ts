import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, createServer, request as httpRequest } from 'node:http';
import { connect } from 'node:net';
import { Connections } from '../../src/control/http/connections.js';
import { startNode, until } from '../support/processes.js';
import { call, KEY, request, servers } from './support.js';

const UNFINISHED = {
  'say nothing': '',
  'stop in the headers': 'POST / HTTP/1.1\r\nhost: a\r\n',
  'stop in the body': 'POST / HTTP/1.1\r\nhost: a\r\ncontent-length: 9999\r\n\r\n{',
  'stay after an unsigned request': 'HEAD / HTTP/1.1\r\nhost: a\r\n\r\n',
};

describe('serveControl: connections', () => {
  const { service } = servers();
  const sockets = [];
  afterEach(() => sockets.splice(0).forEach((socket) => socket.destroy()));

  async function open(port, text) {
    const socket = connect(port, '127.0.0.1').on('error', () => undefined);
    sockets.push(socket.resume());
    await once(socket, 'connect');
    socket.write(text);
    return socket;
  }

  for (const [name, text] of Object.entries(UNFINISHED)) {
    it(`lets the operator in beside 300 that ${name}`, async () => {
      const { url, client } = await service();
      for (let count = 0; count < 300; count++) await open(new URL(url).port, text);
      assert.equal((await client.status()).processes[0].pid, process.pid);
      await until(() => sockets.filter(({ closed }) => !closed).length <= 256);
    });

    it(`ends one at its deadline if it should ${name}, however often it sends a byte`, async () => {
      const server = createServer((request, response) => request.resume().on('end', () => response.end()));
      new Connections(server, { maxConnections: 2, timeout: 200 });
      await once(server.listen(0, '127.0.0.1').unref(), 'listening');
      const began = performance.now();
      const socket = await open(server.address().port, text);
      const trickle = setInterval(() => socket.write(text.endsWith('a\r\n') ? 'a: b\r\n' : '\r\n'), 20);
      await until(() => socket.closed).finally(() => clearInterval(trickle));
      server.close();
      assert.ok(performance.now() - began >= 190);
    });
  }

  it('keeps a connection that has shown the key while others make room', async () => {
    const { url } = await service();
    const agent = new Agent({ keepAlive: true });
    const body = JSON.stringify(await request(url, call('status')));
    const sent = httpRequest(url, { method: 'POST', agent }).end(body);
    const [response] = await once(sent, 'response');
    const operator = response.socket;
    await once(response.resume(), 'end');
    await Promise.all(Array.from({ length: 300 }, () => open(new URL(url).port, '')));
    await until(() => sockets.some(({ closed }) => closed));
    assert.equal(operator.closed, false);
    agent.destroy();
  });
});

describe('serveControl: close', () => {
  const { service } = servers();

  it('takes the tail out of the pipeline once the last server of a registry has closed', async () => {
    const one = await service();
    const two = await service({}, { logs: one.logs });
    let encoded = 0;
    const encodings = () => {
      encoded = 0;
      one.log.info('probe', { value: { toJSON: () => ++encoded } });
      return encoded;
    };
    const alone = encodings();
    await one.client.tail();
    await one.close();
    assert.ok(encodings() > alone);
    await two.close();
    assert.equal(encodings(), alone);
  });

  it('leaves no listener, nor does a server that could not listen, and the service can start again', async () => {
    const program = `
      const cluster = require('node:cluster');
      const { controlClient, serveControl } = require('logweir/control');
      const key = '${KEY}';
      const count = () => [cluster, process].flatMap((it) => it.eventNames().map((name) => it.listenerCount(name))).join();
      (async () => {
        require('logweir').configure();
        const before = count();
        for (let round = 0; round < 2; round++) {
          const { url, close } = await serveControl({ key });
          await serveControl({ key, port: Number(new URL(url).port) }).catch(() => undefined);
          await controlClient({ url, key }).tail();
          await close();
          console.log(count() === before);
        }
      })();`;
    assert.equal((await startNode(['-e', program]).done).stdout, 'true\ntrue\n');
  });
});

import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createServer as createSecureServer } from 'node:tls';
import { syslog } from '../../src/outputs/index.js';
import { freePort, until } from '../support/processes.js';
import { certificate } from '../support/certificate.js';
import { cleaningUp, range, turn, writingTo } from './support.js';

const numbersOf = (messages) => messages.map((message) => JSON.parse(message.slice(message.indexOf('{'))).n);

describe('syslog', () => {
  const later = cleaningUp();

  /** Takes octet-counted frames apart. */
  async function listenForFrames(port = 0, tls = undefined) {
    const [messages, sockets] = [[], []];
    const accept = (socket) => {
      let rest = Buffer.alloc(0);
      sockets.push(socket.on('error', () => undefined));
      socket.on('data', (chunk) => {
        rest = Buffer.concat([rest, chunk]);
        for (let space; (space = rest.indexOf(' ')) > 0;) {
          const end = space + 1 + Number(rest.toString('latin1', 0, space));
          if (!(end <= rest.length)) break;
          messages.push(rest.toString('utf8', space + 1, end));
          rest = rest.subarray(end);
        }
      });
    };
    const server = tls ? createSecureServer(tls, accept) : createServer(accept);
    await once(server.listen(port, '127.0.0.1'), 'listening');
    later(() => new Promise((resolve) => (server.close(resolve), sockets.forEach((socket) => socket.destroy()))));
    return { messages, sockets, url: `syslog+${tls ? 'tls' : 'tcp'}://127.0.0.1:${server.address().port}` };
  }

  async function listenForDatagrams(port = 0) {
    const datagrams = [];
    const socket = createSocket('udp4').on('message', (datagram) => datagrams.push(datagram));
    await once(socket.bind(port, '127.0.0.1'), 'listening');
    later(() => once(socket.close(), 'close'));
    return { datagrams, url: `syslog+udp://127.0.0.1:${socket.address().port}` };
  }

  it('writes the header of RFC 5424, with the logger as MSGID and bytes counted', async () => {
    const { messages, url } = await listenForFrames();
    const { logs, configure } = writingTo('discard:', later);
    const to = syslog(`${url}?facility=LOCAL3`, { hostname: 'web 1', appName: `shöp${'x'.repeat(60)}` });
    configure({ level: 'trace', outputs: [{ to, format: ({ message }) => `${message}\r\n` }] });
    for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal']) logs.getLogger('shop.db')[level]('é\n😀');
    await until(() => messages.length === 6);
    const rest = `1 2026-01-01T00:00:00.000Z web_1 sh_p${'x'.repeat(44)} ${process.pid} shop.db - é\n😀`;
    assert.deepEqual(
      messages,
      [7, 7, 6, 4, 3, 2].map((severity) => `<${19 * 8 + severity}>${rest}`),
    );
  });

  it('declares UTF-8 with a byte-order mark if asked', async () => {
    const { messages, url } = await listenForFrames();
    writingTo(`${url}?bom`, later).emit();
    assert.match(await until(() => messages[0]), /^<14>1 \S+ \S+ \S+ \d+ app - \ufeff\{"time".*\}$/);
  });

  it('cuts a record that is too large for a datagram at a character boundary, and marks it', async () => {
    const { datagrams, url } = await listenForDatagrams();
    const { emit, point } = writingTo(syslog(url), later);
    for (let pad = 0; pad < 4; pad++) emit(1, { text: 'x'.repeat(pad) + '😀'.repeat(1000) });
    await until(() => datagrams.length === 4);
    point(syslog(url, { maxLength: '1MB' }));
    emit(1, { text: '😀'.repeat(20_000) });
    await until(() => datagrams.length === 5);
    for (const [index, datagram] of datagrams.entries()) {
      const limit = index < 4 ? 2048 : 65_507;
      assert.ok(datagram.length > limit - 4 && datagram.length <= limit);
      assert.match(new TextDecoder('utf-8', { fatal: true }).decode(datagram), /😀\.\.\.\[truncated\]$/u);
    }
  });

  for (const protocol of ['tcp', 'udp']) {
    it(`waits for a collector that is down at the start, over ${protocol}`, async () => {
      const port = await freePort();
      const { logs, emit, state, told } = writingTo(`syslog+${protocol}://127.0.0.1:${port}`, later);
      emit(protocol === 'udp' ? 1 : 20);
      assert.match(await until(() => state().lastError), /ECONNREFUSED/);
      emit(protocol === 'udp' ? 49 : 30);
      const { messages, datagrams } = await (protocol === 'udp' ? listenForDatagrams : listenForFrames)(port);
      await logs.flush();
      await until(() => (messages ?? datagrams).length === 50);
      assert.deepEqual(numbersOf((messages ?? datagrams).map(String)), range(50));
      assert.deepEqual(told(), ['output failed', 'output recovered']);
    });
  }

  it('connects again, with no notice, when the collector closes an idle connection', async () => {
    const { messages, sockets, url } = await listenForFrames();
    const { emit, told } = writingTo(url, later);
    for (let round = 1; round <= 3; round++) {
      emit();
      await until(() => messages.length === round);
      await once(sockets.at(-1).end(), 'close');
    }
    assert.deepEqual([numbersOf(messages), sockets.length, told()], [range(3), 3, []]);
  });

  it('gives a collector that has stopped reading its timeout, and keeps the lines', async () => {
    const { sockets, url } = await listenForFrames();
    const { emit, state } = writingTo(syslog(url, { timeout: 200 }), later);
    emit();
    await until(() => state().written === 1 && sockets[0]?.pause());
    await until(async () => {
      if (state().queued < 20) emit(20, { text: 'x'.repeat(100_000) });
      await turn();
      return state().lastError;
    });
    assert.deepEqual([state().lastError, state().dropped], ['no answer within 200 ms', 0]);
  });

  it("checks the collector's certificate, and can show its own", async () => {
    const { key, cert } = certificate();
    const { messages, url } = await listenForFrames(0, { key, cert, ca: cert, requestCert: true });
    const trusting = writingTo(syslog(url, { tls: { ca: cert, cert, key } }), later);
    trusting.emit(3);
    assert.deepEqual(await trusting.logs.shutdown(), { lost: 0 });
    const wary = writingTo(url, later);
    wary.emit();
    assert.match(await until(() => wary.state().lastError), /self.signed/);
    assert.deepEqual(numbersOf(messages), range(3));
  });

  it('names its default ports, and rejects bad options by name', () => {
    assert.deepEqual(
      ['syslog://[::1]', 'syslog+tcp://user:pw@localhost', 'syslog+tls://localhost'].map((url) => syslog(url).name),
      ['syslog://[::1]:514', 'syslog+tcp://localhost:514', 'syslog+tls://localhost:6514'],
    );
    assert.throws(() => syslog('tcp://localhost'), /the URL must be valid and begin with syslog:/);
    assert.throws(() => syslog('syslog://localhost', { facility: 24 }), /facility must be one of kern, user/);
    assert.throws(() => syslog('syslog://localhost', { maxLength: 100 }), /maxLength must be at least 480/);
    assert.throws(() => syslog('syslog+tcp://localhost', { tls: {} }), /the URL does not ask for TLS/);
    const broken = syslog('syslog+tls://127.0.0.1', { tls: { key: 'no key', cert: 'none' } });
    assert.throws(() => writingTo(broken, later), /syslog\+tls:.* could not be opened/);
  });
});

import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { syslog } from '../../src/outputs/index.js';
import { certificate } from '../support/certificate.js';
import { cleaningUp, PRELUDE, range, writingTo } from '../outputs/support.js';
import { freePort, parseLines, runScript, tempFolder, until } from '../support/processes.js';
import { startServer } from '../support/servers.js';

const PROPERTIES = 'protocol-version syslogfacility-text syslogseverity-text hostname app-name procid msgid msg';

function inputFor(protocol, port) {
  const listen = `address="127.0.0.1" port="${port}"`;
  if (protocol === 'udp') return `module(load="imudp") input(type="imudp" ${listen})`;
  const driver =
    protocol === 'tls' ? 'StreamDriver.Name="gtls" StreamDriver.Mode="1" StreamDriver.AuthMode="anon"' : '';
  return `module(load="imtcp" ${driver}) input(type="imtcp" ${listen})`;
}

/** A rsyslog that writes what it has parsed as JSON. */
async function rsyslog(protocol, later) {
  const [folder, port] = [tempFolder(), await freePort()];
  const { certFile, keyFile } = certificate();
  const received = join(folder, 'received.jsonl');
  const fields = PROPERTIES.split(' ').map((name) => `property(name="${name}" outname="${name}" format="jsonf")`);
  writeFileSync(
    join(folder, 'rsyslog.conf'),
    `global(workDirectory="${folder}" net.enableDNS="off" parser.escapeControlCharactersOnReceive="off"
      defaultNetstreamDriverCAFile="${certFile}" defaultNetstreamDriverCertFile="${certFile}"
      defaultNetstreamDriverKeyFile="${keyFile}")
    ${inputFor(protocol, port)}
    template(name="parsed" type="list" option.jsonf="on") {
      property(name="timereported" outname="time" dateFormat="rfc3339" format="jsonf") ${fields.join(' ')}
    }
    if $app-name == "shop" then action(type="omfile" file="${received}" template="parsed")`,
  );
  // The kernel's table of sockets tells when it listens, for UDP too.
  const bound = new RegExp(`0100007F:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000`);
  const listening = () => bound.test(readFileSync(`/proc/net/${protocol === 'udp' ? 'udp' : 'tcp'}`, 'utf8'));
  const read = () => (existsSync(received) ? parseLines(readFileSync(received, 'utf8').replace(/[^\n]*$/, '')) : []);
  let starts = 0;
  return {
    url: `syslog+${protocol}://127.0.0.1:${port}?facility=local4&appName=shop&hostname=web-1`,
    async start() {
      const args = ['-n', '-f', join(folder, 'rsyslog.conf'), '-i', join(folder, `${starts++}.pid`)];
      const server = await startServer('/usr/sbin/rsyslogd', args, listening);
      later(server.stop);
      return server;
    },
    received: (count) => until(() => read().length >= count && read(), `${count} records`),
  };
}

for (const protocol of ['udp', 'tcp', 'tls']) {
  describe(`rsyslog over ${protocol}`, () => {
    const later = cleaningUp();
    const sinkFor = ({ url }) => syslog(url, protocol === 'tls' ? { tls: { ca: certificate().cert } } : {});

    it('parses every header field, and multi-line and non-ASCII records', async () => {
      const collector = await rsyslog(protocol, later);
      await collector.start();
      const { logs, configure } = writingTo('discard:', later);
      const to = sinkFor(collector);
      const texts = ['größer 日本語 😀', 'first line\n  second line\n12 third'];
      configure({ outputs: [{ to, format: ({ message }) => message }] });
      logs.getLogger('shop.db').warn(texts[0]);
      logs.getLogger('shop.db').error(texts[1]);
      configure({ outputs: [{ to }] });
      logs.getLogger('shop.db').info(texts.join());
      const [warning, error, json] = await collector.received(3);
      const common = { time: '2026-01-01T00:00:00.000Z', 'protocol-version': '1', 'syslogfacility-text': 'local4' };
      Object.assign(common, { hostname: 'web-1', 'app-name': 'shop', procid: String(process.pid), msgid: 'shop.db' });
      assert.deepEqual(warning, { ...common, 'syslogseverity-text': 'warning', msg: texts[0] });
      assert.deepEqual(error, { ...common, 'syslogseverity-text': 'err', msg: texts[1] });
      assert.equal(JSON.parse(json.msg).msg, texts.join());
    });

    it('gets a huge entry as one record that is cut, and every line after it', async () => {
      const collector = await rsyslog(protocol, later);
      await collector.start();
      const { emit } = writingTo(sinkFor(collector), later);
      emit(1, { text: 'x'.repeat(250_000) });
      emit(50);
      const [huge, ...rest] = await collector.received(51);
      assert.match(huge.msg, /^\{"time".*x\.\.\.\[truncated\]$/);
      assert.deepEqual(
        rest.map(({ msg }) => JSON.parse(msg).n),
        range(50, 1),
      );
    });

    it('is restarted midway, and gets what was logged while it was down, in order', async () => {
      const collector = await rsyslog(protocol, later);
      const first = await collector.start();
      const { logs, emit, state, told } = writingTo(sinkFor(collector), later);
      emit(50);
      await collector.received(50);
      await first.stop();
      emit(50);
      await until(() => state().failing);
      await collector.start();
      emit(50);
      assert.deepEqual(await logs.shutdown(), { lost: 0 });
      assert.deepEqual(
        (await collector.received(150)).map(({ msg }) => JSON.parse(msg).n),
        range(150),
      );
      assert.deepEqual(told(), ['output failed', 'output recovered']);
    });

    it('gets the lines of a program that simply ends', async () => {
      const collector = await rsyslog(protocol, later);
      await collector.start();
      const source = `${PRELUDE} configure({ outputs: [{ to: '${collector.url}' }] }); emit(100);`;
      const { code, stderr } = await runScript(source, { env: { NODE_EXTRA_CA_CERTS: certificate().certFile } });
      assert.deepEqual({ code, stderr }, { code: 0, stderr: '' });
      assert.equal((await collector.received(100)).length, 100);
    });
  });
}

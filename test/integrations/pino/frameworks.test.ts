import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import Fastify from 'fastify';
import pinoHttp from 'pino-http';
import { setUp } from '../../support/logs.js';
import { ROOT, until } from '../../support/processes.js';
import { runTool } from '../../support/servers.js';
import { listen, undoing } from '../shared/support.js';
import { facePino, realPino } from './support.js';

/** Lines without what differs from one run to the next. */
const steady = (lines) =>
  JSON.parse(JSON.stringify(lines), (key, value) =>
    ['responseTime', 'remotePort', 'host', 'date', 'stack'].includes(key) ? undefined : value,
  );

async function runFastify(loggerInstance) {
  const app = Fastify({ loggerInstance });
  const handler = async ({ log }) => {
    log.debug({ user: { id: 1, name: 'Ada' } }, 'looking at %s', 'it');
    return {};
  };
  app.post('/usual', handler);
  app.post('/loud', { logLevel: 'debug', logSerializers: { user: ({ id }) => id } }, handler);
  app.post('/quiet', { logLevel: 'silent' }, handler);
  app.post('/broken', async () => Promise.reject(new Error('broken', { cause: new Error('root') })));
  for (const url of ['/usual?code=made-up', '/loud', '/quiet', '/broken', '/absent']) {
    await app.inject({ method: 'POST', url, payload: { password: 'made-up' } });
  }
  await app.close();
}

describe('a face in place of a pino', () => {
  const later = undoing();

  async function runPinoHttp(logger, lines, options = {}) {
    const middleware = pinoHttp({ logger, ...options });
    const url = await listen((req, res) => {
      middleware(req, res);
      req.log.info('handling');
      req.log.warn(req);
      res.writeHead(req.url === '/broken' ? 500 : 200).end();
    }, later);
    for (const path of ['/?code=made-up', '/broken']) {
      await fetch(url + path, { method: 'POST', body: 'made-up', headers: { cookie: 'made-up' } });
    }
    await until(() => lines().length === 6);
    return steady(lines());
  }

  it("gives the same lines as Fastify's loggerInstance, with a route's logLevel and logSerializers", async () => {
    const options = { serializers: { res: ({ statusCode }) => ({ status: statusCode }) } };
    const [real, face] = [realPino(options), facePino(options)];
    await runFastify(real.logger);
    await runFastify(face.logger);
    assert.deepEqual(steady(face.lines()), steady(real.lines()));
    assert.deepEqual(
      face.lines().flatMap(({ level, user }) => (level === 20 ? [user] : [])),
      [1],
    );
    assert.deepEqual(face.errors, []);
  });

  for (const [name, options] of Object.entries({
    'no options': {},
    'redact and a level': { redact: ['req.headers.cookie'], level: 'debug', quietReqLogger: true },
    customProps: { customProps: (_req, res) => ({ tenant: { id: 1 }, status: res.statusCode }) },
  })) {
    it(`gives the same lines as pino-http's logger, with ${name}`, async () => {
      const [real, face] = [realPino(), facePino()];
      const expected = await runPinoHttp(real.logger, real.lines, options);
      assert.deepEqual(await runPinoHttp(face.logger, face.lines, options), expected);
    });
  }

  it("fits the types of pino, Fastify and pino-http, as the other adapters fit winston's and Nest's", async function () {
    this.timeout(180_000);
    const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module node16 --types node';
    const lib = ['--target', 'es2022', '--lib', 'es2023,es2024.string,esnext.disposable'];
    const args = [require.resolve('typescript/bin/tsc'), ...flags.split(' '), ...lib, resolve(__dirname, 'types.ts')];
    const { code, output } = await runTool(process.execPath, args, { cwd: ROOT });
    assert.equal(code, 0, output);
  });

  describe('that was forgotten', () => {
    const check = ({ sink, errors }, ...messages) => {
      const text = sink.texts.join('');
      for (const message of messages) assert.ok(text.includes(`"msg":"${message}"`), message);
      assert.doesNotMatch(text, /made-up/);
      assert.equal(errors.length, 1);
      assert.match(errors[0].message, /asPino from logweir\/pino/);
    };

    it("leaves out Fastify's bodies, and is reported once", async () => {
      const made = setUp();
      await runFastify(made.log);
      check(made, 'incoming request', 'looking at %s', 'broken', 'request completed');
    });

    it("leaves out pino-http's headers, and is reported once", async () => {
      const made = setUp();
      await runPinoHttp(made.log, made.lines);
      check(made, 'handling', 'request completed', 'request errored');
    });

    it("fails at the start, rather than after a response, with pino-http's customProps", () => {
      assert.throws(() => pinoHttp({ logger: setUp().log, customProps: () => ({}) }), /asPino/);
    });
  });
});

// A server with one request logger or none. It tells its parent its port, and its CPU time when asked.
const { AsyncLocalStorage } = require('node:async_hooks');
const { randomUUID } = require('node:crypto');
const { once } = require('node:events');
const { stayOnCore } = require('../harness.js');
const project = require('../project.js');
const { logweir, pinoBuffer } = require('./contenders.js');
const { PINO_IN_SCOPE, SCOPE, SCOPE_AND_LINE } = require('./request-loggers.js');

const BUDGET_LINES = 1100;

const [framework, name, path] = process.argv.slice(2);
const destination = name.startsWith('pino') ? pinoBuffer(path) : undefined;
const ours = name === 'logweir' || name === SCOPE_AND_LINE ? logweir(path) : undefined;

function redefine(holder, key) {
  const value = Reflect.get(holder, key);
  Reflect.deleteProperty(holder, key);
  Reflect.set(holder, key, value);
}

/** Up to Node 22, requestLogger first speeds Express itself up. The others do the same, also in one middleware. */
function spedUp(middleware = (req, res, next) => next()) {
  if (parseInt(process.versions.node) > 22) return middleware;
  return (req, res, next) => {
    redefine(req, 'url');
    redefine(res, 'sendDate');
    middleware(req, res, next);
  };
}

const storage = new AsyncLocalStorage();

function newId(res) {
  const id = randomUUID();
  res.setHeader('X-Request-Id', id);
  return id;
}

/** The least that a request's scope takes: an id, its response header, and a context that follows `await`. */
function scopeAlone(req, res, next) {
  storage.run(newId(res), next);
}

/** The same with a plain logging call. It misses hang-ups, errors and routes, and no other line gets the id. */
function scopeAndLine(req, res, next) {
  const started = performance.now();
  const id = newId(res);
  res.on('finish', () => {
    const took = Math.round((performance.now() - started) * 1000) / 1000;
    const { method, url } = req;
    ours.log.info('request', { request_id: id, method, path: url, status_code: res.statusCode, duration_ms: took });
  });
  storage.run(id, next);
}

const byHand = { [SCOPE]: scopeAlone, [SCOPE_AND_LINE]: scopeAndLine }[name];

function pinoHttp() {
  if (name !== PINO_IN_SCOPE) return require('pino-http')({}, destination);
  const middleware = require('pino-http')({ genReqId: (req, res) => newId(res) }, destination);
  return (req, res, next) => middleware(req, res, () => storage.run(req.log, next));
}

const FRAMEWORKS = {
  async Express() {
    const app = project('express')();
    app.use(
      name === 'logweir' ? project('logweir/express').requestLogger() : spedUp(destination ? pinoHttp() : byHand),
    );
    app.get('/orders/:id', (req, res) => res.json({ id: req.params.id }));
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    return { port: server.address().port, linesPerRequest: ours || destination ? 1 : 0 };
  },
  async Fastify() {
    const genReqId = name === PINO_IN_SCOPE ? () => randomUUID() : undefined;
    const app = project('fastify')({ logger: destination ? { stream: destination } : false, genReqId });
    if (name === 'logweir') app.register(project('logweir/fastify').requestLogger());
    if (byHand) app.addHook('onRequest', (request, reply, done) => byHand(request.raw, reply.raw, done));
    if (name === PINO_IN_SCOPE) {
      app.addHook('onRequest', (request, reply, done) => {
        reply.header('X-Request-Id', request.id);
        storage.run(request.log, done);
      });
    }
    app.get('/orders/:id', async (request) => ({ id: request.params.id }));
    await app.ready();
    // Fastify's own `listen` would log a line that belongs to no request.
    await once(app.server.listen(0, '127.0.0.1'), 'listening');
    // Its pino writes one line when a request comes in, and one when it is answered.
    return { port: app.server.address().port, linesPerRequest: destination ? 2 : ours ? 1 : 0 };
  },
};

FRAMEWORKS[framework]().then((started) => process.send({ ...started, linesPerTurn: ours ? BUDGET_LINES : 0 }));

/** logweir's write budget comes back while a server waits its turn. One that is always busy has none left. */
function spendBudget() {
  for (let line = 0; line < BUDGET_LINES; line++) ours?.log.info('request', { method: 'GET' });
}

process.on('message', async (what) => {
  if (what === 'begin') spendBudget();
  if (what === 'flush') await (ours ?? destination)?.flush();
  const { user, system } = process.cpuUsage();
  process.send(user + system);
});
process.once('message', () => stayOnCore(1));
process.on('disconnect', () => process.exit());

// A server with one request logger or none. It tells its parent its port, and its CPU time when asked.
const { AsyncLocalStorage } = require('node:async_hooks');
const { randomUUID } = require('node:crypto');
const { once } = require('node:events');
const project = require('../project.js');
const { logweir, pinoBuffer } = require('./contenders.js');

const [framework, name, path] = process.argv.slice(2);
const destination = name === 'pino buffered' ? pinoBuffer(path) : undefined;
const flush = name === 'logweir' ? logweir(path).flush : () => destination?.flushSync();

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

/** What a request's scope costs with no line: an id, its response header, and a context that follows `await`. */
function scopeAlone(res, next) {
  const id = randomUUID();
  res.setHeader('X-Request-Id', id);
  storage.run(id, next);
}

const FRAMEWORKS = {
  async Express() {
    const app = project('express')();
    if (name === 'logweir') app.use(project('logweir/express').requestLogger());
    else if (name === 'floor') app.use(spedUp((req, res, next) => scopeAlone(res, next)));
    else app.use(spedUp(destination && require('pino-http')({}, destination)));
    app.get('/orders/:id', (req, res) => res.json({ id: req.params.id }));
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    return { port: server.address().port, linesPerRequest: 1 };
  },
  async Fastify() {
    const app = project('fastify')({ logger: destination ? { stream: destination } : false });
    if (name === 'logweir') app.register(project('logweir/fastify').requestLogger());
    if (name === 'floor') app.addHook('onRequest', (request, reply, done) => scopeAlone(reply.raw, done));
    app.get('/orders/:id', async (request) => ({ id: request.params.id }));
    await app.ready();
    // Fastify's own `listen` would log a line that belongs to no request.
    await once(app.server.listen(0, '127.0.0.1'), 'listening');
    // Its pino writes one line when a request comes in, and one when it is answered.
    return { port: app.server.address().port, linesPerRequest: destination ? 2 : 1 };
  },
};

FRAMEWORKS[framework]().then((started) => process.send(started));

process.on('message', async () => {
  await flush();
  const { user, system } = process.cpuUsage();
  process.send(user + system);
});
process.on('disconnect', () => process.exit());

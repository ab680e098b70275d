// A cluster that a test steers: each request to /do runs its body in the primary, which can `tell` a worker code.
const cluster = require('node:cluster');
const { once } = require('node:events');
const { createServer } = require('node:http');
const client = require('prom-client');
const { configure, getLogger, defaultRegistry } = require('logweir');
const { recorder } = require('logweir/middleware');
const { traceContext } = require('logweir/otel');
const { metricsHandler, prometheusMetrics } = require('logweir/prometheus');

const AsyncFunction = (async () => {}).constructor;
const run = (code, names) => new AsyncFunction(...Object.keys(names), code)(...Object.values(names));
const outputs = [{ to: { name: 'null', write() {} } }];
const setUp = (options, ...more) =>
  configure({ outputs, middleware: [traceContext(), prometheusMetrics(options), ...more] });
const common = { cluster, client, setUp, recorder, log: getLogger('app'), logs: defaultRegistry };

if (cluster.isPrimary) {
  const next = (worker, wanted) =>
    new Promise((resolve) => {
      const hear = (message) => message === wanted && resolve(worker.off('message', hear));
      worker.on('message', hear);
    });
  const fork = () => next(cluster.fork(), 'ready');
  const tell = (id, code) => next(cluster.workers[id], 'done', cluster.workers[id].send({ code }));
  const gone = (id) => Promise.all(['exit', 'disconnect'].map((event) => once(cluster.workers[id], event)));
  let handler = metricsHandler();
  const serve = (options) => (handler = metricsHandler(options));
  const server = createServer(async (req, res) => {
    if (req.url === '/metrics') return handler(req, res);
    await run(Buffer.concat(await req.toArray()).toString(), { ...common, fork, tell, gone, serve });
    res.end();
  });
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));
} else {
  process.on('message', async ({ code }) => {
    if (code === undefined) return;
    await run(code, common);
    if (process.connected) process.send('done', () => undefined);
  });
  process.send('ready');
}

// A cluster with one /metrics: the workers serve the application, and the primary serves their totals.
//
//   node examples/cluster.js
//   curl localhost:3000/fail; curl localhost:3000/crash; curl localhost:9464/metrics
const cluster = require('node:cluster');
const { createServer } = require('node:http');
const express = require('express');
const { configure, getLogger } = require('logweir');
const { errorLogger, requestLogger } = require('logweir/express');
const { metricsHandler, prometheusMetrics } = require('logweir/prometheus');

const { PORT = 3000, METRICS_PORT = 9464, WORKERS = 2 } = process.env;
const HOST = '127.0.0.1';

// Every process counts its own entries. A worker reports to the primary by itself.
configure({ fields: { pid: process.pid }, middleware: [prometheusMetrics()] });
const log = getLogger('shop');

function primary() {
  // It is made before the first worker, so that it hears even of one that dies at once.
  const metrics = createServer(metricsHandler());
  metrics.listen(Number(METRICS_PORT), HOST, () => {
    log.info('serving metrics', { url: `http://${HOST}:${metrics.address().port}/metrics` });
  });

  for (let count = 0; count < Number(WORKERS); count++) cluster.fork();
  // Only one that has come up is replaced, or a port in use would have workers forked without end.
  cluster.on('listening', (worker) =>
    worker.once('exit', (code) => {
      log.warn('worker died', { worker: worker.id, code });
      cluster.fork();
    }),
  );
}

function worker() {
  const app = express();
  app.use(requestLogger());
  app.get('/', (req, res) => res.json({ worker: cluster.worker.id }));
  app.get('/fail', (req, res) => {
    log.error('payment failed');
    res.sendStatus(502);
  });
  // What this worker has counted stays in the totals.
  app.get('/crash', (req, res) => {
    log.fatal('out of luck');
    res.on('finish', () => process.exit(1)).sendStatus(500);
  });
  app.use(errorLogger());

  const server = createServer(app).listen(Number(PORT), HOST, () => {
    log.info('serving', { url: `http://${HOST}:${server.address().port}` });
  });
}

if (cluster.isPrimary) primary();
else worker();

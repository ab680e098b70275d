// Two workers that say "ready" and then log a debug entry whenever they can. The argument says who serves.
// SIGUSR2 makes the primary fork another. With a second argument, `failing`, it makes a worker fail a job.
const cluster = require('node:cluster');
const { configure, getLogger, withScope } = require('logweir');
const { recorder } = require('logweir/middleware');
const { controlCluster, serveControl } = require('logweir/control');

const mode = process.argv[2];
const key = process.env.LOGWEIR_KEY;

async function primary() {
  if (mode === 'workers') await controlCluster();
  if (mode === 'primary') console.log(JSON.stringify({ url: (await serveControl({ key })).url }));
  if (mode === 'late') cluster.once('listening', () => controlCluster());
  process.on('SIGUSR2', () => cluster.fork());
  cluster.fork();
  cluster.fork();
}

async function worker() {
  const failing = process.argv[3] === 'failing';
  configure({ level: 'warn', fields: { id: cluster.worker.id }, middleware: failing ? [recorder()] : [] });
  const log = getLogger('shop.db');
  getLogger(`only.${cluster.worker.id}`);
  if (mode === 'primary' || mode === 'workers') await controlCluster();
  const server = mode === 'primary' ? undefined : await serveControl({ key, cluster: mode !== 'alone' });
  const fail = () =>
    withScope({}, () => {
      log.debug('working');
      log.error('query failed');
    });
  if (failing) process.on('SIGUSR2', fail);
  log.warn('ready', { url: server?.url, pid: process.pid, debugging: log.enabled('debug') });
  let count = 0;
  setInterval(() => log.debug('tick', { count: count++ }), 20);
}

(cluster.isPrimary ? primary : worker)();

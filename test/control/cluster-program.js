// Two workers that say "ready" and then log a debug entry whenever they can. The argument says who serves.
// SIGUSR2 makes the primary fork another.
const cluster = require('node:cluster');
const { configure, getLogger } = require('logweir');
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
  configure({ level: 'warn', fields: { id: cluster.worker.id } });
  const log = getLogger('shop.db');
  getLogger(`only.${cluster.worker.id}`);
  if (mode === 'primary' || mode === 'workers') await controlCluster();
  const server = mode === 'primary' ? undefined : await serveControl({ key, cluster: mode !== 'alone' });
  log.warn('ready', { url: server?.url, pid: process.pid, debugging: log.enabled('debug') });
  let count = 0;
  setInterval(() => log.debug('tick', { count: count++ }), 20);
}

(cluster.isPrimary ? primary : worker)();

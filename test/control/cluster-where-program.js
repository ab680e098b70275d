// A cluster whose primary does the operator's part, and prints what it finds. The argument names the experiment.
const cluster = require('node:cluster');
const { configure, getLogger, withContext } = require('logweir');
const { redact } = require('logweir/middleware');
const { controlClient, controlCluster, serveControl } = require('logweir/control');

const key = process.env.LOGWEIR_KEY;
const change = { pattern: '*', level: 'debug', where: { token: 'hunter2' } };

/** The value under `name` in the next of a worker's messages that has one. */
function heard(worker, name) {
  return new Promise((resolve) => worker.on('message', (message) => name in message && resolve(message[name])));
}

function ask(worker, order) {
  worker.send({ order });
  return heard(worker, 'answer');
}

async function fork(role) {
  const worker = cluster.fork({ ROLE: role });
  await heard(worker, 'ready');
  return worker;
}

const EXPERIMENTS = {
  async scoped(client) {
    const first = await fork('joined');
    const { applied } = await client.apply(change);
    const later = await fork('joined');
    const before = [await ask(first, 'debugged'), await ask(later, 'debugged')];
    const { overrides } = await client.status();
    await client.reset('*', { where: overrides[0].where });
    const after = [await ask(first, 'debugged'), await ask(await fork('joined'), 'debugged')];
    return { shown: [applied[0].where, ...overrides.map(({ where }) => where)], before, after };
  },
  async older(client) {
    await client.apply(change);
    const worker = await fork('older');
    const results = [await client.apply(change), await client.reset('*', { where: change.where })];
    return { unreached: results.map(({ unreached }) => unreached), done: await ask(worker, 'done') };
  },
  async closing(client) {
    const worker = await fork('serving');
    await client.apply(change);
    const listeners = await ask(worker, 'close');
    const { unreached } = await client.reset();
    await ask(worker, 'join');
    return { listeners, unreached, debugged: await ask(worker, 'debugged') };
  },
};

async function primary() {
  const { url, close } = await serveControl({ key });
  const found = await EXPERIMENTS[process.argv[2]](controlClient({ url, key }));
  await close();
  const workers = Object.values(cluster.workers);
  console.log(
    JSON.stringify({ ...found, left: workers[0].listenerCount('disconnect') + cluster.listenerCount('message') }),
  );
  for (const worker of workers) worker.kill();
}

/** Answers as a worker did before there was `where`: it fails the tasks that it does not know. */
function actOlder(done) {
  const answers = { names: ['root'], apply: undefined, reset: 0 };
  return new Promise((joined) => {
    process.on('message', ({ logweir, id, topic, body }) => {
      if (topic === undefined) return joined();
      if (topic === 'reset' || (topic === 'apply' && body.length > 0)) done.push(topic);
      const error = { code: -32603, message: 'not a function' };
      process.send({ logweir, id, ...(topic in answers ? { body: answers[topic] } : { error }) });
    });
    process.send({ logweir: 0, id: 0, topic: 'join' });
  });
}

async function worker() {
  configure({ middleware: [redact()], outputs: [{ to: 'discard:' }] });
  const done = [];
  // The one more is for the orders.
  const listeners = process.listenerCount('message') + 1;
  const start = { joined: controlCluster, serving: () => serveControl({ key }), older: () => actOlder(done) };
  const server = await start[process.env.ROLE]();
  const orders = {
    debugged: () => ['hunter2', 'other'].filter((token) => withContext({ token }, () => getLogger().enabled('debug'))),
    done: () => done,
    close: () => server.close().then(() => process.listenerCount('message') - listeners),
    join: () => controlCluster().then(() => true),
  };
  process.on('message', async ({ order }) => order && process.send({ answer: await orders[order]() }));
  process.send({ ready: true });
}

(cluster.isPrimary ? primary : worker)();

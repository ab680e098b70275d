// The shop under load with all middleware on, while its collector dies and returns, its file rotates and its levels
// are changed. It begins with a SIGTERM and a restart during an outage. It checks that every entry is accounted for and
// that the spool loses none, and exits with 1 otherwise.
//
//   node bench/soak.js [--seconds 300] [--clients 16]
const { fork } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const { readdirSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { setTimeout: pause } = require('node:timers/promises');
const { parseArgs } = require('node:util');
const { withFile } = require('./harness');
const { controlClient } = require('./project')('logweir/control');
const { Collector } = require('./soak/collector');
const { applyLoad, send } = require('./soak/load');
const { report } = require('./soak/report');
const { tallyFiles } = require('./soak/tally');

/** A round of troubles lasts about this many seconds, and there are at least this many rounds. */
const ROUND = 20;
const FEWEST_ROUNDS = 3;
/** The numbers of the second process's lines start above those of the first. */
const SECOND_FROM = 10_000_000;

async function soak({ seconds, clients }, folder) {
  // The first is behind a small queue, and the second behind a spool. They die and return together.
  const collectors = [new Collector(), new Collector()];
  const outage = {
    begin: () => Promise.all(collectors.map((collector) => collector.stop())),
    end: () => Promise.all(collectors.map((collector) => collector.start())),
  };
  await outage.end();
  const [queueUrl, spoolUrl] = collectors.map(({ url }) => url);
  const key = randomBytes(16).toString('hex');
  const rounds = Math.max(FEWEST_ROUNDS, Math.round(seconds / ROUND));
  const milliseconds = (seconds * 1000) / rounds;
  const settings = { spoolUrl, spool: join(folder, 'spool') };
  let shop = startShop({ ...settings, path: join(folder, 'first/shop.log'), from: 0 }, key);

  try {
    const signal = await terminateInOutage(shop, outage, clients, milliseconds);
    shop = startShop({ ...settings, queueUrl, path: join(folder, 'second/shop.log'), from: SECOND_FROM }, key);
    const url = await shop.ask('url');
    await outage.end();
    const control = controlClient({ url: `${url}/logweir`, key });
    const heaps = [];
    let requests = 0;
    for (let round = 0; round < rounds; round++) {
      const [sent] = await Promise.all([
        applyLoad(url, milliseconds, clients),
        makeTrouble({ url, control, outage }, milliseconds),
      ]);
      requests += sent;
      heaps.push(await shop.ask('heap'));
    }
    const books = await shop.ask('books');
    const files = await tallyFiles(join(folder, 'second'));
    const restart = { signal, files: await tallyFiles(join(folder, 'first')), left: readdirSync(settings.spool) };
    const [collected, spooled] = collectors.map(({ tally }) => tally);
    return report({ seconds, rounds, requests, heaps, books, files, collected, spooled, restart });
  } finally {
    await shop.end('SIGKILL');
    await outage.begin();
  }
}

function startShop(settings, key) {
  const child = fork(join(__dirname, 'soak/shop.js'), [JSON.stringify(settings)], {
    execArgv: ['--expose-gc'],
    env: { ...process.env, LOGWEIR: '', LOGWEIR_KEY: key },
  });
  const ended = once(child, 'exit').then(([code, signal]) => signal ?? `code ${code}`);
  const died = ended.then((how) => Promise.reject(new Error(`the shop ended with ${how}`)));
  died.catch(() => {});
  return {
    ask: async (question) => (child.send(question), (await Promise.race([once(child, 'message'), died]))[0]),
    /** Sends a signal, and says how the process ended. */
    end: (signal) => (child.kill(signal), ended),
  };
}

/** The collector dies, and then the shop gets a SIGTERM. The load goes on until the shop is gone. */
async function terminateInOutage(shop, outage, clients, milliseconds) {
  const load = applyLoad(await shop.ask('url'), milliseconds + 30_000, clients).catch(() => {});
  await pause(milliseconds / 4);
  await outage.begin();
  await pause(milliseconds / 4);
  const overdue = setTimeout(() => shop.end('SIGKILL'), 30_000);
  const signal = await shop.end('SIGTERM');
  clearTimeout(overdue);
  await load;
  return signal;
}

/** One round. The troubles overlap, and all are over before its end. */
async function makeTrouble({ url, control, outage }, milliseconds) {
  const steps = [
    () => control.apply({ pattern: 'shop', level: 'debug' }),
    outage.begin,
    () => send(`${url}/database/break`, 'POST'),
    () => control.reset(),
    () => send(`${url}/database/repair`, 'POST'),
    outage.end,
    () => control.apply({ pattern: 'shop.orders', level: 'warn', for: Math.ceil(milliseconds / 10) }),
  ];
  for (const step of steps) {
    await pause(milliseconds / 10);
    await step();
  }
}

async function main() {
  const { values } = parseArgs({
    options: { seconds: { type: 'string', default: '300' }, clients: { type: 'string', default: '16' } },
  });
  const [seconds, clients] = [Number(values.seconds), Number(values.clients)];
  if (!(clients >= 1 && clients <= 64)) throw new Error(`--clients must be from 1 to 64, not ${values.clients}`);
  if (!(seconds >= 10 && seconds <= 3600)) throw new Error(`--seconds must be from 10 to 3600, not ${values.seconds}`);
  const passed = await withFile((path) => soak({ seconds, clients }, dirname(path)));
  process.exitCode = passed ? 0 : 1;
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});

// The shop under load with all middleware on, while its collector dies and returns, its file rotates and its levels
// are changed. It checks that every entry is accounted for, and exits with 1 if one is not.
//
//   node bench/soak.js [--seconds 300]
const { fork } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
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

async function soak(seconds, path) {
  const collector = new Collector();
  await collector.start();
  const key = randomBytes(16).toString('hex');
  const shop = fork(join(__dirname, 'soak/shop.js'), [path, collector.url], {
    execArgv: ['--expose-gc'],
    env: { ...process.env, LOGWEIR: '', LOGWEIR_KEY: key },
  });
  const died = once(shop, 'exit').then(([code]) => Promise.reject(new Error(`the shop ended with code ${code}`)));
  died.catch(() => {});
  const ask = async (question) => (shop.send(question), (await Promise.race([once(shop, 'message'), died]))[0]);

  try {
    const url = await ask('url');
    const control = controlClient({ url: `${url}/logweir`, key });
    const rounds = Math.max(FEWEST_ROUNDS, Math.round(seconds / ROUND));
    const heaps = [];
    let requests = 0;
    for (let round = 0; round < rounds; round++) {
      const milliseconds = (seconds * 1000) / rounds;
      const [sent] = await Promise.all([
        applyLoad(url, milliseconds),
        makeTrouble({ url, control, collector }, milliseconds),
      ]);
      requests += sent;
      heaps.push(await ask('heap'));
    }
    const books = await ask('books');
    const files = await tallyFiles(dirname(path));
    return report({ seconds, rounds, requests, heaps, books, files, collected: collector.tally });
  } finally {
    shop.kill();
    await collector.stop();
  }
}

/** One round. The troubles overlap, and all are over before its end. */
async function makeTrouble({ url, control, collector }, milliseconds) {
  const steps = [
    () => control.apply({ pattern: 'shop', level: 'debug' }),
    () => collector.stop(),
    () => send(`${url}/database/break`, 'POST'),
    () => control.reset(),
    () => send(`${url}/database/repair`, 'POST'),
    () => collector.start(),
    () => control.apply({ pattern: 'shop.orders', level: 'warn', for: Math.ceil(milliseconds / 10) }),
  ];
  for (const step of steps) {
    await pause(milliseconds / 10);
    await step();
  }
}

async function main() {
  const { values } = parseArgs({ options: { seconds: { type: 'string', default: '300' } } });
  const seconds = Number(values.seconds);
  if (!(seconds >= 10 && seconds <= 3600)) throw new Error(`--seconds must be from 10 to 3600, not ${values.seconds}`);
  const passed = await withFile((path) => soak(seconds, path));
  process.exitCode = passed ? 0 : 1;
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});

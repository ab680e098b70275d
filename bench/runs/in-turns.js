// Runs several contenders, each in a process of its own, and lets them work in short turns. A slow spell of the machine
// then hits all alike. Its argument is a JSON list of `{ script, args, piped }`, and it prints each one's mean.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { join } = require('node:path');
const { text } = require('node:stream/consumers');
const { checkCount, STAY_WARM, TURNS } = require('../harness.js');

/** The shell makes a real pipe, where Node would make a pair of sockets, and `wc` is a reader that costs little. */
const THROUGH_PIPE = ['sh', '-c', '"$@" | wc -l', 'sh'];

async function start({ script, args, piped }) {
  const node = [process.execPath, STAY_WARM, join(__dirname, script), ...args];
  const [command, ...rest] = piped ? [...THROUGH_PIPE, ...node] : node;
  const child = spawn(command, rest, { stdio: ['ignore', 'pipe', 'inherit', 'ipc'] });
  const printed = text(child.stdout);
  const ended = once(child, 'exit');
  const answer = async () => {
    const [message] = await Promise.race([once(child, 'message'), ended.then(() => [])]);
    if (message === undefined) throw new Error(`${script} ${args.join(' ')} ended early`);
    return message;
  };
  const ask = (what) => (child.send(what), answer());
  const end = async () => {
    const { logged } = await ask('end');
    await ended;
    if (piped) checkCount(logged, Number(await printed));
  };
  await answer();
  return { ask, end, sum: 0 };
}

async function main(plans) {
  const contenders = [];
  for (const plan of plans) contenders.push(await start(plan));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const one of turn % 2 ? contenders.toReversed() : contenders) one.sum += (await one.ask('turn')).cost;
  }
  for (const one of contenders) await one.end();
  console.log(JSON.stringify(contenders.map(({ sum }) => sum / TURNS)));
}

main(JSON.parse(process.argv[2]));

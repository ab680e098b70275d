const { execFileSync } = require('node:child_process');
const { createReadStream, mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { createInterface } = require('node:readline');
const { setImmediate: nextTurn } = require('node:timers/promises');

const CALLS_PER_TURN = 200;

/** Makes `count` calls, yielding to the event loop after every 200. */
async function drive(call, count, perTurn = CALLS_PER_TURN) {
  const turn = (from, to) => {
    for (let index = from; index < to; index++) call(index);
  };
  for (let done = 0; done < count; done += perTurn) {
    turn(done, Math.min(count, done + perTurn));
    await nextTurn();
  }
}

/** Nanoseconds per call, with the final flush inside the timing. */
async function time(call, count, flush, perTurn) {
  const start = process.hrtime.bigint();
  await drive(call, count, perTurn);
  await flush();
  return Number(process.hrtime.bigint() - start) / count;
}

/** Runs one of the benchmark's scripts in a process of its own, and gives the JSON that it prints. */
function inProcess(script, args, { node = process.execPath, flags = [] } = {}) {
  const options = { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], timeout: 300_000 };
  return JSON.parse(execFileSync(node, [...flags, join(__dirname, script), ...args.map(String)], options));
}

/** Gives `work` the path of a file that is removed afterwards. */
async function withFile(work) {
  const folder = mkdtempSync(join(tmpdir(), 'logweir-bench-'));
  try {
    return await work(join(folder, 'bench.log'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Parses every line of a file, and throws unless `expected` of them pass `counts`. */
async function checkLines(path, expected, counts = () => true) {
  let found = 0;
  for await (const line of createInterface({ input: createReadStream(path) })) if (counts(JSON.parse(line))) found++;
  if (found !== expected) throw new Error(`${expected} lines were logged, but ${found} are in the file`);
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** The least of each name's measurements, taken in turns. Whatever else the machine does can only add time. */
function interleaved(names, rounds, measure) {
  const samples = names.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let step = 0; step < names.length; step++) {
      const index = (round + step) % names.length;
      samples[index].push(measure(names[index]));
    }
  }
  return Object.fromEntries(names.map((name, index) => [name, Math.min(...samples[index])]));
}

module.exports = { checkLines, drive, geometricMean, inProcess, interleaved, median, time, withFile };

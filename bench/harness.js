const { execFileSync, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, readFileSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setImmediate: nextTurn } = require('node:timers/promises');

const CALLS_PER_TURN = 200;
/** How many turns each contender gets in `inTurns`. */
const TURNS = 20;
/** V8 would take a process that waits its turn for idle, shrink its heap and drop its compiled code. */
const STAY_WARM = '--no-memory-reducer';
/** Untimed calls before each turn. They warm the processor's caches, and spend the write budget that has come back. */
const LEAD_IN = 600;
/** Parsing every line would take longer than logging it. A prime keeps the sample out of step with the workloads. */
const PARSE_ONE_IN = 97;

/** A count of calls or requests, made smaller or larger by `--scale`. */
const scaled = (count) => Math.ceil(count * Number(process.env.BENCH_SCALE ?? 1));

/** Keeps the main thread on one core, where there is `taskset`. A shared machine's cores differ in speed. */
function stayOnCore(core) {
  spawnSync('taskset', ['--cpu-list', '--pid', String(core), String(process.pid)], { stdio: 'ignore' });
}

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

/** How many times a byte or a text is in a buffer. */
function occurrences(buffer, part) {
  let count = 0;
  for (let at = buffer.indexOf(part); at >= 0; at = buffer.indexOf(part, at + 1)) count++;
  return count;
}

function checkCount(expected, found) {
  if (found !== expected) throw new Error(`${expected} lines were logged, but ${found} arrived`);
}

/** Throws unless a file has `expected` lines beside logweir's own notices, and a sample of them passes `isRight`. */
function checkLines(path, expected, isRight = () => true, parse = JSON.parse) {
  const notice = '"logger":"logweir"';
  const bytes = readFileSync(path);
  let lines = 0;
  for (let from = 0, to; (to = bytes.indexOf(0x0a, from)) >= 0; from = to + 1) {
    if (lines++ % PARSE_ONE_IN !== 0) continue;
    const line = bytes.toString('utf8', from, to);
    if (!line.includes(notice) && !isRight(parse(line))) throw new Error(`a line is not as it should be: ${line}`);
  }
  checkCount(expected, lines - occurrences(bytes, notice));
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const meanAt = (runs, key) => runs.reduce((sum, run) => sum + run[key], 0) / runs.length;
const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** The least of each name's measurements, taken in turns. Whatever else the machine does can only add time. */
function interleaved(names, rounds, measure, best = (values) => Math.min(...values)) {
  const samples = names.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let step = 0; step < names.length; step++) {
      const index = (round + step) % names.length;
      samples[index].push(measure(names[index]));
    }
  }
  return Object.fromEntries(names.map((name, index) => [name, best(samples[index])]));
}

/** Each name's mean cost over all rounds of runs/in-turns.js. `planOf` says how to start a name's process. */
function inTurns(names, planOf, options) {
  const plans = JSON.stringify(names.map(planOf));
  const runs = Array.from({ length: options.rounds }, () => inProcess('runs/in-turns.js', [plans], options));
  return Object.fromEntries(names.map((name, index) => [name, meanAt(runs, index)]));
}

/**
 * Measures `count` calls with `costOf(count)`, and gives their number to `check`. Under runs/in-turns.js that is done a
 * part at a time, when it asks. Otherwise it is done at once, by `costOfAll`, and the cost is printed.
 */
async function takePart({ count, costOf, costOfAll = costOf, check }) {
  if (process.send === undefined) {
    const cost = await costOfAll(count);
    check(count);
    return console.log(cost);
  }
  const part = Math.ceil(count / TURNS);
  stayOnCore(1);
  const tell = (message) => (process.send(message), once(process, 'message'));
  for (let [what] = await tell({}); what === 'turn';) {
    await costOf(LEAD_IN);
    [what] = await tell({ cost: await costOf(part) });
  }
  process.send({ logged: check(TURNS * (LEAD_IN + part)) }, () => process.disconnect());
}

/** The contenders that `--only` leaves for a workload. If there are any, it shows that the workload has begun. */
function chosen(workload, contenders, { only }) {
  const names = contenders.filter((name) => only?.test(`${workload}: ${name}`) ?? true);
  if (names.length > 0) process.stderr.write(`  ${workload}: ${names.join(', ')}\n`);
  return names;
}

/** What `measure` gives for each workload and its chosen contenders. A workload with none is left out. */
function byWorkload(workloads, contenders, options, measure) {
  return Object.fromEntries(
    workloads.flatMap((workload) => {
      const names = chosen(workload, contenders, options);
      return names.length > 0 ? [[workload, measure(workload, names)]] : [];
    }),
  );
}

module.exports = {
  byWorkload,
  checkCount,
  checkLines,
  chosen,
  drive,
  geometricMean,
  inProcess,
  interleaved,
  inTurns,
  meanAt,
  median,
  occurrences,
  scaled,
  STAY_WARM,
  stayOnCore,
  takePart,
  time,
  TURNS,
  withFile,
};

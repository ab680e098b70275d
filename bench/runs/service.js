// node bench/runs/service.js <contender> <lines a turn> <pipe|file>: a few lines in each turn of the event loop, as a
// service logs them. It prints the logging process's CPU nanoseconds per line, the loop's own included.
const { spawnSync } = require('node:child_process');
const { writeSync } = require('node:fs');
const { checkCount, checkLines, drive, scaled, withFile } = require('../harness.js');
const { CONTENDERS } = require('./contenders.js');
const { typicalCall } = require('./workloads.js');

/** A third of the warm-up alone is far more than the write budget, so that what is timed is a busy service. */
const LINES = 9 * scaled(24_000);
const RESULT_FD = 3;

const [name, perTurn, to] = process.argv.slice(2);
const isEmpty = name === 'empty loop';
const { share = 1, start } = isEmpty ? { start: () => ({ call() {}, flush() {} }) } : CONTENDERS[name];
const warmUp = Math.ceil((LINES * share) / 6);
const lines = 6 * warmUp;
const logged = isEmpty ? 0 : 3 * warmUp + lines;

async function measure(path) {
  const { log, flush, call = typicalCall(log) } = start(path);
  const cpuPerLine = async (count) => {
    const before = process.cpuUsage();
    await drive(call, count, Number(perTurn));
    await flush();
    const { user, system } = process.cpuUsage(before);
    return (1000 * (user + system)) / count;
  };
  for (let part = 0; part < 3; part++) await cpuPerLine(warmUp);
  return cpuPerLine(lines);
}

/** The shell makes a real pipe, where Node would make a pair of sockets, and `wc` is a reader that costs little. */
function throughPipe() {
  const command = [process.execPath, ...process.execArgv, __filename, name, perTurn, 'stdout'];
  const options = { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit', 'pipe'] };
  const { error, output } = spawnSync('sh', ['-c', '"$@" | wc -l', 'sh', ...command], options);
  if (error || output[RESULT_FD] === '') throw new Error('the logging process failed', { cause: error });
  checkCount(logged, Number(output[1]));
  return output[RESULT_FD];
}

if (to === 'pipe') console.log(throughPipe());
else if (to === 'stdout') measure().then((nanoseconds) => writeSync(RESULT_FD, String(nanoseconds)));
else {
  withFile(async (path) => {
    const nanoseconds = await measure(path);
    if (!isEmpty) checkLines(path, logged);
    console.log(nanoseconds);
  });
}

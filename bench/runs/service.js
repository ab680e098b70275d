// <contender> <lines a turn> <pipe|file>: a few lines in each turn of the event loop, as a service logs them. The cost
// is the process's CPU nanoseconds per line, the loop's own included. `pipe` is stdout, whose lines in-turns.js counts.
const { checkLines, drive, scaled, takePart, withFile } = require('../harness.js');
const { CONTENDERS } = require('./contenders.js');
const { typicalCall } = require('./workloads.js');

/** A third of the warm-up alone is far more than the write budget, so that what is timed is a busy service. */
const LINES = 9 * scaled(24_000);

const [name, perTurn, to] = process.argv.slice(2);
const isEmpty = name === 'empty loop';
const { share = 1, start } = isEmpty ? { start: () => ({ call() {}, flush() {} }) } : CONTENDERS[name];
const warmUp = Math.ceil((LINES * share) / 6);

async function measure(path) {
  const { log, flush, call = typicalCall(log) } = start(path);
  const costOf = async (count) => {
    const before = process.cpuUsage();
    await drive(call, count, Number(perTurn));
    await flush();
    const { user, system } = process.cpuUsage(before);
    return (1000 * (user + system)) / count;
  };
  const check = (count) => {
    const logged = isEmpty ? 0 : 3 * warmUp + count;
    if (path && !isEmpty) checkLines(path, logged);
    return logged;
  };
  for (let part = 0; part < 3; part++) await costOf(warmUp);
  await takePart({ count: 6 * warmUp, costOf, check });
}

if (to === 'pipe') measure();
else withFile(measure);

// One logger on one workload. It prints nanoseconds per call.
const { checkLines, scaled, takePart, time, withFile } = require('../harness.js');
const { CONTENDERS, startTelemetry } = require('./contenders.js');
const { FEATURES, featureRun } = require('./features.js');
const { DISABLED, WORKLOADS } = require('./workloads.js');

const [contenderName, workloadName] = process.argv.slice(2);
const [{ start, share = 1, traced }, workload] =
  workloadName in FEATURES
    ? featureRun(contenderName, workloadName)
    : [CONTENDERS[contenderName], workloadName === 'disabled' ? DISABLED : WORKLOADS[workloadName]];
const calls = scaled(workload.calls * share);
/** In several parts, since V8 compiles the loop again for the second. */
const WARM_UP = Array(3).fill(Math.round(calls / 3));

withFile(async (path) => {
  const around = traced ? startTelemetry() : (work) => work();
  const { log, flush, finish = flush, call = workload.make(log) } = await start(path, workload);
  const isRight = traced ? (line) => line.trace_id !== undefined : workload.isRight;
  await around(async () => {
    for (const count of WARM_UP) await time(call, count, flush, workload.perTurn);
    await takePart({
      count: calls,
      costOf: (count) => time(call, count, flush, workload.perTurn),
      costOfAll: (count) => time(call, count, finish, workload.perTurn),
      check: (count) =>
        checkLines(path, workload.silent ? 0 : WARM_UP[0] * WARM_UP.length + count, isRight, workload.parse),
    });
  });
});

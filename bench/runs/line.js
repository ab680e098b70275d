// One logger on one workload. It prints nanoseconds per call.
const { checkLines, scaled, time, withFile } = require('../harness.js');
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
  const nanoseconds = await around(async () => {
    for (const count of WARM_UP) await time(call, count, flush, workload.perTurn);
    return time(call, calls, finish, workload.perTurn);
  });
  const isRight = traced ? (line) => line.trace_id !== undefined : workload.isRight;
  checkLines(path, workload.silent ? 0 : WARM_UP[0] * WARM_UP.length + calls, isRight, workload.parse);
  console.log(nanoseconds);
});

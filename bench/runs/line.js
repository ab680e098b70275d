// One logger on one workload. It prints nanoseconds per call.
const { checkLines, time, withFile } = require('../harness.js');
const { CONTENDERS, startTelemetry } = require('./contenders.js');
const { DISABLED, WORKLOADS } = require('./workloads.js');

const [contenderName, workloadName] = process.argv.slice(2);
const { start, share = 1, traced } = CONTENDERS[contenderName];
const workload = workloadName === 'disabled' ? DISABLED : WORKLOADS[workloadName];
const calls = Math.round(workload.calls * share);
/** In several parts, since V8 compiles the loop again for the second. */
const WARM_UP = Array(3).fill(Math.round(calls / 3));

withFile(async (path) => {
  const around = traced ? startTelemetry() : (work) => work();
  const { log, flush, finish = flush, call = workload.make(log) } = await start(path, workload);
  const nanoseconds = await around(async () => {
    for (const count of WARM_UP) await time(call, count, flush, workload.perTurn);
    return time(call, calls, finish, workload.perTurn);
  });
  const counts = (line) => line.logger !== 'logweir' && (!traced || line.trace_id !== undefined);
  await checkLines(path, workload.silent ? 0 : WARM_UP[0] * WARM_UP.length + calls, counts);
  console.log(nanoseconds);
});

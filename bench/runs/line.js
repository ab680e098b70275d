// One logger on one workload. It prints nanoseconds per call.
const { checkLines, drive, time, withFile } = require('../harness.js');
const { CONTENDERS, startTelemetry } = require('./contenders.js');
const { DISABLED, WORKLOADS } = require('./workloads.js');

const [contenderName, workloadName] = process.argv.slice(2);
const { start, share = 1, traced } = CONTENDERS[contenderName];
const workload = workloadName === 'disabled' ? DISABLED : WORKLOADS[workloadName];
const calls = Math.round(workload.calls * share);
const warmUp = Math.min(calls, 40_000);

withFile(async (path) => {
  const around = traced ? startTelemetry() : (work) => work();
  const { log, flush, finish = flush, call = workload.make(log) } = start(path, workload);
  const nanoseconds = await around(async () => {
    await drive(call, warmUp);
    await flush();
    return time(call, calls, finish, workload.perTurn);
  });
  const counts = (line) => line.logger !== 'logweir' && (!traced || line.trace_id !== undefined);
  await checkLines(path, workload.silent ? 0 : warmUp + calls, counts);
  console.log(nanoseconds);
});

// logweir on one workload, under V8's profiler. It prints the share of the samples that each part of a line took.
const { Session } = require('node:inspector/promises');
const { scaled, time, withFile } = require('../harness.js');
const { CONTENDERS } = require('./contenders.js');
const { WORKLOADS } = require('./workloads.js');

/** A sample belongs to the first part that has one of its functions on the stack. */
const PARTS = {
  'system calls': /^drain$/,
  clock: /^tick$/,
  encoding: /^(?:encode|writeBytes|writeInPlace)$/,
  'child and pipeline': /^(?:child|submit|method)$/,
};
const OTHER = 'caller, event loop, GC';

function sharesOf({ nodes }) {
  const parents = new Map(nodes.flatMap((node) => (node.children ?? []).map((id) => [id, node])));
  const stackOf = (node) => (node ? [node.callFrame.functionName, ...stackOf(parents.get(node.id))] : []);
  const busy = nodes.filter(({ callFrame }) => callFrame.functionName !== '(idle)');
  const total = busy.reduce((sum, { hitCount }) => sum + hitCount, 0);
  const shares = Object.fromEntries([...Object.keys(PARTS), OTHER].map((part) => [part, 0]));
  for (const node of busy) {
    const stack = stackOf(node);
    const part = Object.keys(PARTS).find((part) => stack.some((name) => PARTS[part].test(name)));
    shares[part ?? OTHER] += node.hitCount / total;
  }
  return shares;
}

withFile(async (path) => {
  const workload = WORKLOADS[process.argv[2]];
  const { log, flush } = CONTENDERS.logweir.start(path);
  const call = workload.make(log);
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 250 });
  for (let part = 0; part < 3; part++) await time(call, scaled(workload.calls / 3), flush);
  await session.post('Profiler.start');
  await time(call, scaled(2 * workload.calls), flush);
  const { profile } = await session.post('Profiler.stop');
  console.log(JSON.stringify(sharesOf(profile)));
});

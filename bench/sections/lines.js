const { chart } = require('../chart.js');
const { byWorkload, geometricMean, inProcess, interleaved, inTurns } = require('../harness.js');
const { table, times, whole } = require('../markdown.js');
const { CHILD_AND_FIELD, WORKLOADS } = require('../runs/workloads.js');

/** These write in the background, so they cannot work in turns. They are so far behind that one run will do. */
const ONE_ROUND = ['pino', 'winston', 'LogTape'];
const BARE = ['floor', 'logweir', 'asPino', 'pino ideal', 'pino buffered', ...ONE_ROUND];
const MODES = ['logweir sync', 'pino sync', 'logweir full', 'pino full'];

/** Nanoseconds a line, by workload and then by contender. */
function measureLines(workloads, contenders, options) {
  return byWorkload(workloads, contenders, options, (workload, names) => {
    const measure = (name) => inProcess('runs/line.js', [name, workload], options);
    const once = names.filter((name) => ONE_ROUND.includes(name));
    const often = names.filter((name) => !ONE_ROUND.includes(name));
    return {
      ...inTurns(often, (name) => ({ script: 'line.js', args: [name, workload] }), options),
      ...interleaved(once, 1, measure),
    };
  });
}

/** Each contender's geometric mean. It leaves out the second workload with a new child, so that children count once. */
function meanOf(costs, contenders) {
  const rows = Object.entries(costs).filter(([workload]) => workload !== CHILD_AND_FIELD);
  return Object.fromEntries(contenders.map((name) => [name, geometricMean(rows.map(([, row]) => row[name]))]));
}

function lines(options) {
  const costs = measureLines(Object.keys(WORKLOADS), [...BARE, ...MODES], options);
  const mean = meanOf(costs, [...BARE, ...MODES]);
  const { [CHILD_AND_FIELD]: child, ...inMean } = costs;
  const row = (title, cost) => [
    title,
    ...BARE.map((name) => whole(cost[name])),
    times(cost['pino ideal'] / cost.logweir),
  ];
  const rows = [
    ...Object.entries(inMean).map(([workload, cost]) => row(workload, cost)),
    row('**geometric mean**', mean),
    ['the mean ÷ logweir', ...BARE.map((name) => times(mean[name] / mean.logweir)), ''],
    ...(child ? [row(CHILD_AND_FIELD, child)] : []),
  ];
  const modes = ['sync', 'full'].map((mode) => {
    const [ours, theirs] = [mean[`logweir ${mode}`], mean[`pino ${mode}`]];
    return [mode, whole(ours), whole(theirs), times(theirs / ours)];
  });
  return {
    blocks: {
      lines: table(['ns a line', ...BARE, 'ideal ÷ logweir'], rows),
      modes: table(['mean ns a line', 'logweir', 'pino', 'pino ÷ logweir'], modes),
    },
    statistic: 'mean',
    files: { 'docs/performance.svg': chart(mean) },
  };
}

module.exports = { lines, meanOf, measureLines };

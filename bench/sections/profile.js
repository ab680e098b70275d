const { byWorkload, inProcess, meanAt } = require('../harness.js');
const { table } = require('../markdown.js');
const { CHILD_AND_FIELD, WORKLOADS } = require('../runs/workloads.js');

/** Where logweir's time goes in the workloads of `lines`. */
function profile(options) {
  const { [CHILD_AND_FIELD]: child = [], ...inMean } = byWorkload(
    Object.keys(WORKLOADS),
    ['logweir'],
    options,
    (name) => Array.from({ length: options.rounds }, () => inProcess('runs/profile.js', [name], options)),
  );
  const columns = Object.entries({
    'the ten workloads': Object.values(inMean).flat(),
    [CHILD_AND_FIELD]: child,
  }).filter(([, runs]) => runs.length > 0);
  const parts = Object.keys(columns[0]?.[1][0] ?? {});
  const rows = parts.map((part) => [part, ...columns.map(([, runs]) => `${Math.round(100 * meanAt(runs, part))}%`)]);
  return {
    blocks: { profile: table(['share of the time', ...columns.map(([title]) => title)], rows) },
    statistic: 'mean',
  };
}

module.exports = { profile };

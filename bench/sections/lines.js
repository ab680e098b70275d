const { geometricMean, inProcess, interleaved } = require('../harness.js');
const { table, times, whole } = require('../markdown.js');
const { WORKLOADS } = require('../runs/workloads.js');

const BARE = ['floor', 'logweir', 'asPino', 'pino ideal', 'pino buffered', 'pino', 'winston', 'LogTape'];
const OTHERS = ['logweir sync', 'pino sync', 'logweir full', 'pino full'];

/** Nanoseconds a line, by workload and then by contender. */
function measureLines(contenders, { rounds, node }) {
  const rows = Object.keys(WORKLOADS).map((workload) => {
    process.stderr.write(`  ${workload}\n`);
    return [workload, interleaved(contenders, rounds, (name) => inProcess('runs/line.js', [name, workload], { node }))];
  });
  const means = contenders.map((name) => [name, geometricMean(rows.map(([, row]) => row[name]))]);
  return { rows, mean: Object.fromEntries(means) };
}

/** The ratios that have a target, as `[what, target, measured, met]`. */
function ratios({ rows, mean }) {
  /** The lowest ratio of pino with the ideal destination to a contender, and its workload. */
  const worstOf = (contender) =>
    rows.map(([name, row]) => [row['pino ideal'] / row[contender], ` (${name})`]).sort((a, b) => a[0] - b[0])[0];
  const atLeast = (what, target, ratio, note = '') => [
    what,
    `${target}× or more`,
    times(ratio) + note,
    ratio >= target,
  ];
  const stack = mean['logweir full'] / mean.logweir;
  return [
    atLeast('speed against buffered pino', 5, mean['pino buffered'] / mean.logweir),
    atLeast('against pino with the ideal destination', 2, mean['pino ideal'] / mean.logweir),
    atLeast('the same, on our worst workload', 1, ...worstOf('logweir')),
    ...('asPino' in mean ? [atLeast('the same through `asPino`', 1, ...worstOf('asPino'))] : []),
    atLeast("`{ sync: true }` against pino's", 1.3, mean['pino sync'] / mean['logweir sync']),
    atLeast('the full stack against pino doing the same', 8, mean['pino full'] / mean['logweir full']),
    ['cost of the full stack against our bare line', '1.6× or less', times(stack), stack <= 1.6],
  ];
}

function lines(options) {
  const result = measureLines([...BARE, ...OTHERS], options);
  const tableOf = (names) =>
    table(
      ['ns a line', ...names],
      [...result.rows, ['**geometric mean**', result.mean]].map(([workload, row]) => [
        workload,
        ...names.map((name) => whole(row[name])),
      ]),
    );
  return {
    blocks: { lines: tableOf(BARE), modes: tableOf(['logweir', ...OTHERS]) },
    targets: ratios(result),
    mean: result.mean,
  };
}

module.exports = { lines, measureLines, OTHERS, ratios };

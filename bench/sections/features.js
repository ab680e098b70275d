const { chosen, inProcess, interleaved, meanAt } = require('../harness.js');
const { against, comparison, table, tenths, whole } = require('../markdown.js');
const { FEATURES } = require('../runs/features.js');
const { measureLines } = require('./lines.js');

const PINOS = ['pino ideal', 'pino buffered'];
const LIVE = 'a live collector';
const DEAD = ['one that refuses connections', 'one that never answers'];

/** The mean figures of stdout beside each collector. */
function measureCollectors(collectors, options) {
  const measure = (name) => inProcess('runs/collector.js', [name], options);
  const mean = (runs) => Object.fromEntries(Object.keys(runs[0]).map((key) => [key, meanAt(runs, key)]));
  return interleaved(chosen('second output', collectors, options), options.rounds, measure, mean);
}

function features(options) {
  const costs = measureLines(Object.keys(FEATURES), ['logweir', ...PINOS], options);
  const runs = measureCollectors([LIVE, ...DEAD], options);
  const collectors = Object.entries(runs).map(([name, { nanoseconds, alone, kept, dropped }]) => [
    name,
    whole(alone),
    against(nanoseconds, alone),
    tenths(kept / 2 ** 20),
    whole(dropped),
  ]);
  return {
    blocks: {
      features: comparison('ns a line', costs, PINOS),
      collectors: table(['stdout beside', 'ns an entry alone', 'with it', 'MiB kept', 'dropped'], collectors),
    },
    statistic: 'mean',
  };
}

module.exports = { features, LIVE, measureCollectors };

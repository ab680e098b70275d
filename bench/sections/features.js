const { chosen, inProcess, interleaved } = require('../harness.js');
const { against, comparison, table, tenths, whole } = require('../markdown.js');
const { FEATURES } = require('../runs/features.js');
const { measureLines } = require('./lines.js');

const PINOS = ['pino ideal', 'pino buffered'];
const LIVE = 'a live collector';
const DEAD = ['one that refuses connections', 'one that never answers'];

/** The fastest run of stdout beside each collector, and beside `nothing`. */
function measureCollectors(collectors, options) {
  const names = chosen('second output', collectors, options);
  const measure = (name) => inProcess('runs/collector.js', [name], options);
  const fastest = (runs) => runs.toSorted((a, b) => a.nanoseconds - b.nanoseconds)[0];
  return names.length > 0 ? interleaved(['nothing', ...names], options.rounds, measure, fastest) : {};
}

function features(options) {
  const costs = measureLines(Object.keys(FEATURES), ['logweir', ...PINOS], options);
  const runs = measureCollectors([LIVE, ...DEAD], options);
  const collectors = Object.entries(runs).map(([name, { nanoseconds, kept, dropped }]) => [
    name,
    name === 'nothing' ? whole(nanoseconds) : against(nanoseconds, runs.nothing.nanoseconds),
    tenths(kept / 2 ** 20),
    whole(dropped),
  ]);
  return {
    blocks: {
      features: comparison('ns a line', costs, PINOS),
      collectors: table(['stdout beside', 'ns an entry', 'MiB kept', 'dropped'], collectors),
    },
    statistic: 'mean',
  };
}

module.exports = { features, LIVE, measureCollectors };

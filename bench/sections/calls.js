const { chosen, inProcess, interleaved } = require('../harness.js');
const { table, tenths } = require('../markdown.js');

const disabled = (contender) => ['runs/line.js', contender, 'disabled'];
const held = (shape) => ({
  held: ['runs/recorder.js', 'held', shape],
  written: ['runs/recorder.js', 'written', shape],
});

/** Each row has the script and arguments of logweir's figure, and of what it is compared with. */
const ROWS = {
  'a disabled call': { logweir: disabled('logweir'), pino: disabled('pino ideal') },
  'disabled, with `recorder`': { logweir: disabled('logweir recorder') },
  "disabled, with `where`, in another's scope": { logweir: ['runs/where.js', 'inside'] },
  'disabled, with `where`, in no scope': { logweir: ['runs/where.js', 'outside'] },
  'held by `recorder`, two fields': held('two'),
  'held by `recorder`, ten fields': held('ten'),
  'loading the package': { logweir: ['runs/load.js', 'logweir'], pino: ['runs/load.js', 'pino'] },
};

function calls(options) {
  const rows = Object.entries(ROWS).flatMap(([title, runs]) => {
    const names = chosen(title, Object.keys(runs), options);
    if (names.length === 0) return [];
    // Loading is quick to measure and varies most.
    const [unit, rounds] = title === 'loading the package' ? ['ms', 5 * options.rounds] : ['ns', options.rounds];
    const costs = interleaved(names, rounds, (name) => inProcess(runs[name][0], runs[name].slice(1)));
    const cell = (name, label = '') => (name in costs ? `${label}${tenths(costs[name])} ${unit}` : '');
    const [ours, other] = Object.keys(runs);
    return [[title, cell(ours), cell(other, `${other}: `)]];
  });
  return { blocks: { calls: table(['', 'logweir', 'compared with'], rows) } };
}

module.exports = { calls };

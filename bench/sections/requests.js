const { byWorkload, inProcess, median } = require('../harness.js');
const { table, tenths, times } = require('../markdown.js');
const { PINO_IN_SCOPE, SCOPE, SCOPE_AND_LINE } = require('../runs/request-loggers.js');

const REQUEST_RIVALS = ['pino buffered', PINO_IN_SCOPE];
const LOGGERS = [SCOPE, SCOPE_AND_LINE, 'logweir', ...REQUEST_RIVALS];

/** CPU microseconds a request by framework: `none` with no logger, and what each logger adds to that. */
function measureRequests(loggers, options) {
  return byWorkload(['Express', 'Fastify'], loggers, options, (framework, names) => {
    const measure = () => inProcess('runs/request-load.js', [framework, 'none', ...names], options);
    const runs = Array.from({ length: options.rounds }, measure);
    // The servers of one run share the machine's slow spells, so the difference is taken within each run.
    const added = names.map((name) => [name, median(runs.map((run) => run[name] - run.none))]);
    return { none: median(runs.map((run) => run.none)), ...Object.fromEntries(added) };
  });
}

function requests(options) {
  const cpu = measureRequests(LOGGERS, options);
  const row = (title, cell) => [title, ...Object.values(cpu).map(cell)];
  const rows = [
    row('no logger', ({ none }) => tenths(none)),
    ...LOGGERS.map((name) => row(`added by ${name}`, (added) => tenths(added[name]))),
    ...REQUEST_RIVALS.map((name) => row(`logweir ÷ ${name}`, (added) => times(added.logweir / added[name]))),
  ];
  return { blocks: { requests: table(['CPU µs a request', ...Object.keys(cpu)], rows) }, statistic: 'median' };
}

module.exports = { measureRequests, REQUEST_RIVALS, requests };

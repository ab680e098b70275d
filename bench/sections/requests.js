const { byWorkload, inProcess, median } = require('../harness.js');
const { table, tenths, times } = require('../markdown.js');

/** CPU microseconds a request by framework: `none` with no logger, and what each logger adds to that. */
function measureRequests(options) {
  return byWorkload(['Express', 'Fastify'], ['floor', 'logweir', 'pino buffered'], options, (framework, names) => {
    const measure = () => inProcess('runs/request-load.js', [framework, 'none', ...names], options);
    const runs = Array.from({ length: options.rounds }, measure);
    // The servers of one run share the machine's slow spells, so the difference is taken within each run.
    const added = names.map((name) => [name, median(runs.map((run) => run[name] - run.none))]);
    return { none: median(runs.map((run) => run.none)), ...Object.fromEntries(added) };
  });
}

function requests(options) {
  const rows = Object.entries(measureRequests(options)).map(([framework, cpu]) => [
    framework,
    ...[cpu.none, cpu.floor, cpu.logweir, cpu['pino buffered']].map(tenths),
    times(cpu.logweir / cpu['pino buffered']),
  ]);
  const headings = [
    'CPU µs a request',
    'no logger',
    'the floor adds',
    'logweir adds',
    'pino buffered adds',
    "logweir's share of that",
  ];
  return { blocks: { requests: table(headings, rows) }, statistic: 'median' };
}

module.exports = { measureRequests, requests };

const { execFileSync } = require('node:child_process');
const { table, times, whole } = require('../markdown.js');
const { CHILD_AND_FIELD, WORKLOADS } = require('../runs/workloads.js');
const { LIVE, measureCollectors } = require('./features.js');
const { meanOf, measureLines } = require('./lines.js');
const { measureRequests, REQUEST_RIVALS } = require('./requests.js');
const { measureService, ON_A_PIPE } = require('./service.js');

const speed = (cost, name) => times(cost?.[name] / cost?.logweir);

/** The main ratios of the other sections, by title, on the Node that the options name. */
function ratios(options) {
  const contenders = ['logweir', 'pino buffered', 'pino ideal'];
  const service = measureService(ON_A_PIPE, ['logweir', 'pino buffered'], options);
  const requests = measureRequests(['logweir', ...REQUEST_RIVALS], options);
  const lines = measureLines(Object.keys(WORKLOADS), contenders, options);
  const mean = meanOf(lines, contenders);
  const { [LIVE]: live } = measureCollectors([LIVE], options);
  const dropped = live?.dropped > 0 ? `, ${whole(live.dropped)} dropped` : '';
  return [
    ...ON_A_PIPE.map((shape) => [`${shape}: pino buffered ÷ logweir`, speed(service[shape], 'pino buffered')]),
    ...Object.entries(requests).flatMap(([name, cpu]) =>
      REQUEST_RIVALS.map((rival) => [`${name}: logweir ÷ ${rival}`, times(cpu.logweir / cpu[rival])]),
    ),
    ['200 a turn: pino buffered ÷ logweir', speed(mean, 'pino buffered')],
    ['200 a turn: pino ideal ÷ logweir', speed(mean, 'pino ideal')],
    [`${CHILD_AND_FIELD}: pino ideal ÷ logweir`, speed(lines[CHILD_AND_FIELD], 'pino ideal')],
    [`${LIVE} ÷ stdout alone`, times(live?.nanoseconds / live?.alone) + dropped],
  ];
}

/** The same on other versions of Node, which `npx` fetches. */
function versions(options) {
  const columns = ['22', '24'].map((major) => {
    const probe = ['-y', `node@${major}`, '-p', 'JSON.stringify([process.execPath, process.version])'];
    const [node, version] = JSON.parse(execFileSync('npx', probe, { encoding: 'utf8' }));
    process.stderr.write(` Node ${version}\n`);
    return { version, rows: ratios({ ...options, node }) };
  });
  const rows = columns[0].rows.map(([title], index) => [title, ...columns.map(({ rows }) => rows[index][1])]);
  return {
    blocks: { versions: table(['', ...columns.map(({ version }) => version)], rows) },
    node: 'Node 22 and 24',
    statistic: 'mean',
  };
}

module.exports = { versions };

const { execFileSync } = require('node:child_process');
const { table } = require('../markdown.js');
const { express } = require('./costs.js');
const { measureLines, OTHERS, ratios } = require('./lines.js');

/** The same ratios on other versions of Node, which `npx` fetches. */
function versions({ rounds }) {
  const columns = ['22', '24'].map((major) => {
    const probe = ['-y', `node@${major}`, '-p', 'JSON.stringify([process.execPath, process.version])'];
    const [node, version] = JSON.parse(execFileSync('npx', probe, { encoding: 'utf8' }));
    const lines = measureLines(['logweir', 'pino ideal', 'pino buffered', ...OTHERS], { rounds, node });
    return { version, rows: [...ratios(lines), ...express({ rounds, node }).targets] };
  });
  const cell = ([, , measured, met]) => (met ? measured : `${measured}, **missed**`);
  const rows = columns[0].rows.map(([what, target], index) => [
    what,
    target,
    ...columns.map(({ rows }) => cell(rows[index])),
  ]);
  return {
    blocks: {
      versions: table([`best of ${rounds} rounds`, 'target', ...columns.map(({ version }) => `Node ${version}`)], rows),
    },
  };
}

module.exports = { versions };

const { readFileSync, writeFileSync } = require('node:fs');
const prettier = require('prettier');

/** A figure that `--only` left out, or that depends on one, leaves its cell empty. */
const ifMeasured = (show) => (number) => (Number.isFinite(number) ? show(number) : '');
const whole = ifMeasured((number) => Math.round(number).toLocaleString('en-US'));
const tenths = ifMeasured((number) => number.toFixed(1));
const times = ifMeasured((ratio) => `${ratio.toFixed(2)}×`);
/** A cost, and in brackets how many times logweir's it is. */
const against = (theirs, ours) => (theirs / ours ? `${whole(theirs)} (${times(theirs / ours)})` : whole(theirs));

function table(headings, rows) {
  return [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** A table of logweir's cost and its rivals', from costs by workload and then by contender. */
function comparison(unit, costs, rivals) {
  const cells = (cost) => [whole(cost.logweir), ...rivals.map((name) => against(cost[name], cost.logweir))];
  const rows = Object.entries(costs).map(([workload, cost]) => [workload, ...cells(cost)]);
  return table([unit, 'logweir', ...rivals], rows);
}

async function tidy(markdown) {
  return prettier.format(markdown, { parser: 'markdown' });
}

/** Replaces what stands between `<!-- bench:name -->` and `<!-- /bench -->` in a page, for each block that it has. */
async function fillIn(path, blocks) {
  const marked = /(<!-- bench:(\w+) -->)[^]*?(<!-- \/bench -->)/g;
  const page = readFileSync(path, 'utf8').replace(marked, (old, open, name, close) =>
    name in blocks ? `${open}\n\n${blocks[name]}\n\n${close}` : old,
  );
  writeFileSync(path, await prettier.format(page, { ...(await prettier.resolveConfig(path)), filepath: path }));
}

module.exports = { against, comparison, fillIn, table, tenths, tidy, times, whole };

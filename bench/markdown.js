const { readFileSync, writeFileSync } = require('node:fs');
const project = require('./project.js');

const whole = (number) => Math.round(number).toLocaleString('en-US');
const times = (ratio) => `${ratio.toFixed(2)}×`;

function table(headings, rows) {
  return [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

async function tidy(markdown) {
  return project('prettier').format(markdown, { parser: 'markdown' });
}

/** Replaces what stands between `<!-- bench:name -->` and `<!-- /bench -->` in a page, for each block that it has. */
async function fillIn(path, blocks) {
  const marked = /(<!-- bench:(\w+) -->)[^]*?(<!-- \/bench -->)/g;
  const page = readFileSync(path, 'utf8').replace(marked, (old, open, name, close) =>
    name in blocks ? `${open}\n\n${blocks[name]}\n\n${close}` : old,
  );
  const prettier = project('prettier');
  writeFileSync(path, await prettier.format(page, { ...(await prettier.resolveConfig(path)), filepath: path }));
}

module.exports = { fillIn, table, tidy, times, whole };

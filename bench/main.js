// npm run bench -- [section…] [--rounds N] [--write]
const { writeFileSync } = require('node:fs');
const { cpus, type } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');
const { chart } = require('./chart.js');
const { fillIn, table, tidy } = require('./markdown.js');
const { devDependencies: peers } = require('./package.json');
const { calls, express } = require('./sections/costs.js');
const { growth } = require('./sections/growth.js');
const { lines } = require('./sections/lines.js');
const { stories } = require('./sections/stories.js');
const { versions } = require('./sections/versions.js');

const SECTIONS = { lines, express, calls, growth, versions, stories };
/** These fill one table of targets between them, and are what runs if no section is named. */
const WITH_TARGETS = ['lines', 'express', 'calls'];

function machine(rounds) {
  const packages = ['pino', 'pino-http', 'winston', '@logtape/logtape'].map((name) => `${name} ${peers[name]}`);
  return `Node ${process.version} on ${type()}, ${cpus().length} cores of ${cpus()[0].model.trim()}; ${packages.join(', ')}; the best of ${rounds} rounds.`;
}

function headline(mean) {
  const against = (theirs, ours) => (mean[theirs] / mean[ours]).toFixed(1);
  return `On Node ${parseInt(process.versions.node)}, logweir writes a line ${against('pino buffered', 'logweir')} times as fast as buffered pino, and ${against('pino ideal', 'logweir')} times as fast as pino with an
ideal destination. With traces, redaction and two kinds of metrics on in both, it is ${against('pino full', 'logweir full')} times as fast.`;
}

async function main() {
  const options = { rounds: { type: 'string', default: '5' }, write: { type: 'boolean' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const names = positionals.length > 0 ? positionals : WITH_TARGETS;
  const rounds = Number(values.rounds);
  if (!names.every((name) => Object.hasOwn(SECTIONS, name)) || !(rounds >= 1)) {
    throw new Error(`usage: npm run bench -- [${Object.keys(SECTIONS).join(' ')}] [--rounds N] [--write]`);
  }

  const results = names.map((name) => {
    process.stderr.write(`${name}\n`);
    return SECTIONS[name]({ rounds });
  });
  const blocks = Object.assign({}, ...results.map((result) => result.blocks));
  const targets = results
    .flatMap((result) => result.targets ?? [])
    .map(([what, target, measured, met]) => [what, target, measured, met ? 'met' : '**missed**']);
  const targetTable = targets.length > 0 ? [table(['', 'target', 'measured', ''], targets)] : [];
  const timedOn = names.some((name) => name !== 'stories') ? [machine(rounds)] : [];
  console.log(await tidy([...timedOn, ...Object.values(blocks), ...targetTable].join('\n\n')));
  if (!values.write) return;

  const { mean } = results.find((result) => result.mean) ?? {};
  if (WITH_TARGETS.every((name) => names.includes(name))) blocks.targets = `${machine(rounds)}\n\n${targetTable[0]}`;
  await fillIn(join(__dirname, '../docs/performance.md'), blocks);
  if (mean === undefined) return;
  await fillIn(join(__dirname, '../README.md'), { headline: headline(mean) });
  writeFileSync(join(__dirname, '../docs/performance.svg'), chart(mean));
}

main();

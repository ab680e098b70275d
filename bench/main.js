const { writeFileSync } = require('node:fs');
const { cpus, type } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');
const { fillIn, tidy } = require('./markdown.js');
const { calls } = require('./sections/calls.js');
const { features } = require('./sections/features.js');
const { growth } = require('./sections/growth.js');
const { lines } = require('./sections/lines.js');
const { profile } = require('./sections/profile.js');
const { requests } = require('./sections/requests.js');
const { service } = require('./sections/service.js');
const { stories } = require('./sections/stories.js');
const { versions } = require('./sections/versions.js');

/** Each gives its `blocks` of docs/performance.md, and may give blocks of the `readme` and whole `files`. */
const SECTIONS = { service, requests, lines, profile, features, calls, versions, growth, stories };
const USUAL = ['service', 'requests', 'lines', 'features', 'calls'];
const USAGE = `usage: npm run bench -- [${Object.keys(SECTIONS).join(' ')}] [options]
  --rounds N     how often each figure is measured (3)
  --only REGEX   measures only where "workload: contender" matches, as in 'pipe: logweir'
  --scale N      multiplies the counts of calls and requests; 0.01 shows quickly that everything runs
  --write        puts the figures into the manual; not with --only, --scale or BENCH_CHECKOUT
BENCH_CHECKOUT=folder measures the build of another checkout.`;

const inRoot = (path) => join(__dirname, '..', path);

function readArguments() {
  const text = { type: 'string' };
  const options = { rounds: text, only: text, scale: text, write: { type: 'boolean' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const names = positionals.length > 0 ? positionals : USUAL;
  const [rounds, scale] = [Number(values.rounds ?? 3), Number(values.scale ?? 1)];
  const isValid = names.every((name) => Object.hasOwn(SECTIONS, name)) && Number.isInteger(rounds) && rounds > 0;
  const isTrial = values.only || scale !== 1 || process.env.BENCH_CHECKOUT;
  if (!isValid || !(scale > 0) || (values.write && isTrial)) throw new Error(USAGE);
  return { names, rounds, scale, only: values.only ? new RegExp(values.only, 'i') : undefined, write: values.write };
}

/** Sections are measured at different times, so the first block of each says how. */
function withCaption({ blocks, isTimed = true, node = `Node ${process.version}`, statistic = 'best' }, rounds) {
  if (!isTimed) return blocks;
  const [[name, first]] = Object.entries(blocks);
  const machine = `${type()}, ${cpus().length} cores of ${cpus()[0].model.trim()}`;
  return { ...blocks, [name]: `${first}\n\n${node}, ${machine}, ${statistic} of ${rounds}.` };
}

async function main({ names, rounds, scale, only, write }) {
  // The runs inherit these.
  Object.assign(process.env, { BENCH_SCALE: String(scale), NODE_ENV: 'production' });
  for (const name of names) {
    process.stderr.write(`${name}\n`);
    const { readme, files = {}, ...result } = SECTIONS[name]({ rounds, only });
    const blocks = withCaption(result, rounds);
    console.log(await tidy(Object.values({ ...blocks, ...readme }).join('\n\n')));
    if (!write) continue;
    await fillIn(inRoot('docs/performance.md'), blocks);
    if (readme) await fillIn(inRoot('README.md'), readme);
    for (const [path, content] of Object.entries(files)) writeFileSync(inRoot(path), content);
  }
}

main(readArguments());

const { inProcess } = require('../harness.js');
const { table, whole } = require('../markdown.js');
const { SHAPES } = require('../stories/shapes.js');

/** The other contenders treat each request by itself, so a sample of this many ordinary ones a second will do. */
const SAMPLED_PER_SECOND = 10;

const outOf = (count) => `${whole(count.whole)} of ${whole(count.of)}`;
const isAll = (count) => count.whole === count.of;
const isMost = (count) => count.whole >= 0.95 * count.of;
const mostPerLogger = ({ usualRaises }) => Math.max(0, ...Object.values(usualRaises));

/** Each has a heading, a target, a cell, and a test of the target. Only logweir raises. */
const COLUMNS = [
  {
    heading: 'spike raises after',
    target: '5 s or less',
    isOfRaises: true,
    cell: ({ secondsToRaise }) => (secondsToRaise === null ? 'never' : `${secondsToRaise.toFixed(1)} s`),
    // A ramp has no moment at which it becomes a spike, so it only has to raise.
    met: ({ secondsToRaise }, shape) => secondsToRaise !== null && (shape === 'slow ramp' || secondsToRaise <= 5),
  },
  {
    heading: 'raises of a logger at the usual rate',
    target: '1 at most',
    isOfRaises: true,
    cell: (score) => String(mostPerLogger(score)),
    met: (score) => mostPerLogger(score) <= 1,
  },
  { heading: 'rare failures', target: '95%', cell: ({ rare }) => outOf(rare), met: ({ rare }) => isMost(rare) },
  { heading: 'slow requests', target: '95%', cell: ({ slow }) => outOf(slow), met: ({ slow }) => isMost(slow) },
  { heading: 'outage', target: '', cell: ({ outage }) => outOf(outage), met: () => true },
  { heading: 'its first ones', target: 'all', cell: ({ first }) => outOf(first), met: ({ first }) => isAll(first) },
  {
    heading: 'its ten seconds with a story',
    target: 'all',
    cell: ({ windows }) => outOf(windows),
    met: ({ windows }) => isAll(windows),
  },
  {
    heading: 'debug lines written',
    target: '1% or less',
    cell: ({ written, made }) => `${((100 * written) / made).toFixed(2)}%`,
    met: ({ written, made }) => written <= 0.01 * made,
  },
];

function row(shape, contender) {
  const isOurs = contender === 'logweir';
  const oneIn = isOurs ? 1 : Math.ceil(SHAPES[shape].perSecond / SAMPLED_PER_SECOND);
  process.stderr.write(`  ${shape}, ${contender}\n`);
  const score = inProcess('runs/stories.js', [shape, contender, oneIn]);
  const cells = COLUMNS.map(({ cell, met, isOfRaises }) => {
    if (!isOurs) return isOfRaises ? '' : cell(score);
    return met(score, shape) ? cell(score) : `${cell(score)}, **missed**`;
  });
  return [isOurs ? shape : '', contender, ...cells];
}

/** Which debug lines each contender keeps of simulated traffic. It counts and does not time, so it takes one round. */
function stories() {
  const rows = Object.keys(SHAPES).flatMap((shape) => ['logweir', 'LogTape', 'debug on'].map((one) => row(shape, one)));
  const targets = ['target', '', ...COLUMNS.map(({ target }) => target)];
  return { blocks: { stories: table(['traffic', '', ...COLUMNS.map(({ heading }) => heading)], [targets, ...rows]) } };
}

module.exports = { stories };

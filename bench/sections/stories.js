const { chosen, inProcess } = require('../harness.js');
const { table, whole } = require('../markdown.js');
const { SHAPES } = require('../stories/shapes.js');

/** The other contenders treat each request by itself, so a sample of this many ordinary ones a second will do. */
const SAMPLED_PER_SECOND = 10;

const outOf = (count) => `${whole(count.whole)}/${whole(count.of)}`;
const mostPerLogger = ({ usualRaises }) => Math.max(0, ...Object.values(usualRaises));

const afterSpike = ({ secondsToRaise }) => (secondsToRaise === null ? 'never' : `${secondsToRaise.toFixed(1)} s`);

/** Only logweir raises. */
const RAISES = { 'spike raises after': afterSpike, 'raises of a logger at the usual rate': mostPerLogger };
const KEPT = {
  'rare failures': ({ rare }) => outOf(rare),
  'slow requests': ({ slow }) => outOf(slow),
  outage: ({ outage }) => outOf(outage),
  'its first ones': ({ first }) => outOf(first),
  'its ten seconds with a story': ({ windows }) => outOf(windows),
  'debug lines written': ({ written, made }) => `${((100 * written) / made).toFixed(2)}%`,
};

function cells(shape, contender) {
  const isOurs = contender === 'logweir';
  const oneIn = isOurs ? 1 : Math.ceil(SHAPES[shape].perSecond / SAMPLED_PER_SECOND);
  const score = inProcess('runs/stories.js', [shape, contender, oneIn]);
  return [
    ...Object.values(RAISES).map((cell) => (isOurs ? cell(score) : '')),
    ...Object.values(KEPT).map((cell) => cell(score)),
  ];
}

/** Which debug lines each contender keeps of simulated traffic. It counts and does not time, so it takes one round. */
function stories(options) {
  const rows = Object.keys(SHAPES).flatMap((shape) =>
    chosen(shape, ['logweir', 'LogTape', 'debug on'], options).map((name, index) => [
      index === 0 ? shape : '',
      name,
      ...cells(shape, name),
    ]),
  );
  const headings = ['traffic', '', ...Object.keys(RAISES), ...Object.keys(KEPT)];
  return { blocks: { stories: table(headings, rows) }, isTimed: false };
}

module.exports = { stories };

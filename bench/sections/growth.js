const { inProcess, interleaved } = require('../harness.js');
const { table, whole } = require('../markdown.js');

const SIZES = [10, 100, 1000, 10_000, 100_000];

function growth({ rounds }) {
  const row = (title, what, most, show, contender = 'logweir') => {
    const sizes = SIZES.filter((size) => size <= most);
    const results = interleaved(sizes, rounds, (size) => inProcess('runs/growth.js', [what, size, contender]));
    return [title, ...SIZES.map((size) => (size <= most ? show(results[size], size) : ''))];
  };
  const perLogger = (milliseconds, loggers) => ((1000 * milliseconds) / loggers).toFixed(1);
  const costs = [
    ...[
      ['loggers', 10_000],
      ['messages', 100_000],
      ['keys', 100_000],
    ].flatMap(([what, most]) => [
      row(`ns a line, by distinct ${what}`, what, most, whole),
      row('the same for pino, ideal destination', what, most, whole, 'pino ideal'),
    ]),
    row('`configure`, µs per logger', 'configure', 10_000, perLogger),
    row('a scrape, µs per logger', 'scrape', 10_000, perLogger),
  ];
  const heap = (title, what, count) => [
    title,
    ...inProcess('runs/growth.js', [what, count], { flags: ['--expose-gc'] }).map((size) => size.toFixed(1)),
  ];
  const heaps = [heap('ten million lines', 'heapLines', 1e7), heap('a million request scopes', 'heapScopes', 1e6)];
  return {
    blocks: {
      growth: table([`best of ${rounds} rounds`, ...SIZES.map(whole)], costs),
      heap: table(['MB of heap and buffers', 'after a tenth', 'after half', 'at the end'], heaps),
    },
  };
}

module.exports = { growth };

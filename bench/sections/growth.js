const { chosen, inProcess, interleaved, scaled } = require('../harness.js');
const { table, tenths, whole } = require('../markdown.js');

const SIZES = [10, 100, 1000, 10_000, 100_000];

function growth(options) {
  const rows = (title, what, most, show, contenders = ['logweir']) =>
    chosen(what, contenders, options).map((name) => {
      const sizes = SIZES.filter((size) => size <= most);
      const results = interleaved(sizes, options.rounds, (size) => inProcess('runs/growth.js', [what, size, name]));
      return [name === 'logweir' ? title : name, ...SIZES.map((size) => show(results[size], size))];
    });
  const perLine = (what, most) => rows(`ns a line, by ${what}`, what, most, whole, ['logweir', 'pino ideal']);
  const perLogger = (milliseconds, loggers) => tenths((1000 * milliseconds) / loggers);
  const costs = [
    ...perLine('loggers', 10_000),
    ...perLine('messages', 100_000),
    ...perLine('keys', 100_000),
    ...rows('`configure`, µs a logger', 'configure', 10_000, perLogger),
    ...rows('a scrape, µs a logger', 'scrape', 10_000, perLogger),
  ];
  const heap = (title, what, count) =>
    chosen(what, ['logweir'], options).map(() => [
      title,
      ...inProcess('runs/growth.js', [what, scaled(count)], { flags: ['--expose-gc'] }).map(tenths),
    ]);
  const heaps = [
    ...heap('ten million lines', 'heapLines', 1e7),
    ...heap('a million request scopes', 'heapScopes', 1e6),
  ];
  return {
    blocks: {
      growth: table(['distinct', ...SIZES.map(whole)], costs),
      heap: table(['MB of heap and buffers', 'after a tenth', 'after half', 'at the end'], heaps),
    },
  };
}

module.exports = { growth };

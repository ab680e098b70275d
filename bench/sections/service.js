const { byWorkload, inTurns } = require('../harness.js');
const { comparison, tenths } = require('../markdown.js');

const PINOS = ['pino buffered', 'pino sync'];
const EMPTY = 'empty loop';
const SHAPES = {
  'one a turn, pipe': [1, 'pipe'],
  'three a turn, pipe': [3, 'pipe'],
  'one a turn, file': [1, 'file'],
  'three a turn, file': [3, 'file'],
};
const ON_A_PIPE = Object.keys(SHAPES).slice(0, 2);

/** CPU nanoseconds a line less the empty loop's, by shape and then by contender. */
function measureService(shapes, contenders, options) {
  return byWorkload(shapes, contenders, options, (shape, names) => {
    const [perTurn, to] = SHAPES[shape];
    const planOf = (name) => ({ script: 'service.js', args: [name, perTurn, to], piped: to === 'pipe' });
    const cpu = inTurns([EMPTY, ...names], planOf, options);
    return Object.fromEntries(names.map((name) => [name, cpu[name] - cpu[EMPTY]]));
  });
}

function headline(costs) {
  const speed = (shape, name) => tenths(costs[shape]?.[name] / costs[shape]?.logweir);
  const [one, three] = ON_A_PIPE;
  const lost = Object.keys(costs).filter((shape) => costs[shape]['pino buffered'] < costs[shape].logweir);
  return [
    `A busy service logs a line or a few in each turn of the event loop, to a stdout pipe. There, by CPU time on Node ${parseInt(process.versions.node)},`,
    `logweir with no options is ${speed(one, 'pino buffered')} times as fast as buffered pino at one line a turn, and ${speed(three, 'pino buffered')} times at three. Against`,
    `pino that writes each line at once, it is ${speed(one, 'pino sync')} and ${speed(three, 'pino sync')} times as fast.`,
    ...(lost.length > 0 ? [`Buffered pino is faster in these shapes: ${lost.join('; ')}.`] : []),
  ].join('\n');
}

function service(options) {
  const costs = measureService(Object.keys(SHAPES), ['logweir', ...PINOS], options);
  return {
    blocks: { service: comparison('CPU ns a line', costs, PINOS) },
    statistic: 'mean',
    readme: options.only ? {} : { headline: headline(costs) },
  };
}

module.exports = { measureService, ON_A_PIPE, service };

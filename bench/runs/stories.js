// node bench/runs/stories.js <shape> <contender> [oneIn] [seed]: plays one shape of traffic, and prints its score.
const project = require('../project.js');
const { logweir } = require('../stories/logweir.js');
const { SHAPES } = require('../stories/shapes.js');
const { simulate } = require('../stories/simulate.js');

const { adaptive, recorder } = project('logweir/middleware');
const CONTENDERS = {
  logweir: () => logweir(project('logweir'), { level: 'info', middleware: [recorder(), adaptive()] }),
  LogTape: () => require('../stories/logtape.js').logtape,
  'debug on': () => logweir(project('logweir'), { level: 'debug' }),
};

const [name, contender, oneIn = 1, seed = SHAPES[name].seed] = process.argv.slice(2);
simulate({ ...SHAPES[name], seed: Number(seed) }, CONTENDERS[contender](), { oneIn: Number(oneIn) }).then((score) =>
  console.log(JSON.stringify(score)),
);

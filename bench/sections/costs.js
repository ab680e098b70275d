const { inProcess, interleaved, median } = require('../harness.js');
const { times, whole } = require('../markdown.js');

/** Two measurements of about a nanosecond count as equal within this much. */
const NOISE = 0.5;

function express({ rounds, node }) {
  const runs = Array.from({ length: Math.min(rounds, 3) }, () => inProcess('runs/express-load.js', [], { node }));
  const cpu = Object.fromEntries(Object.keys(runs[0]).map((name) => [name, median(runs.map((run) => run[name]))]));
  const row = (what, [none, pinoHttp]) => {
    const [ours, theirs] = [cpu.logweir - none, pinoHttp - none];
    const measured = `${times(ours / theirs)} (${whole(ours)} µs and ${whole(theirs)} µs, on ${whole(none)} µs)`;
    return [what, '0.5× or less', measured, ours <= theirs / 2];
  };
  return {
    targets: [
      row('CPU that `requestLogger` adds, against pino-http', [cpu.none, cpu['pino-http']]),
      row('the same, with pino-http buffered and Express sped up for all', [
        cpu['none prepared'],
        cpu['pino-http prepared'],
      ]),
    ],
  };
}

function calls({ rounds }) {
  const disabled = interleaved(['logweir', 'pino ideal', 'logweir recorder'], rounds, (name) =>
    inProcess('runs/line.js', [name, 'disabled']),
  );
  const [ours, pinos, recording] = Object.values(disabled);
  const scoped = interleaved(['inside', 'outside'], rounds, (place) => inProcess('runs/where.js', [place]));
  const held = ['two', 'ten'].map((shape) => {
    const { held, written } = interleaved(['held', 'written'], rounds, (mode) =>
      inProcess('runs/recorder.js', [mode, shape]),
    );
    return [
      `a debug call with ${shape} fields, held by \`recorder\``,
      `as written: ${whole(written)} ns`,
      `${whole(held)} ns`,
      held <= written,
    ];
  });
  const load = interleaved(['logweir', 'pino'], 5 * rounds, (name) => inProcess('runs/load.js', [name]));
  return {
    targets: [
      ['a disabled call', `as pino's: ${pinos.toFixed(1)} ns`, `${ours.toFixed(1)} ns`, ours <= pinos + NOISE],
      ['the same with `recorder` installed', 'under 50 ns', `${recording.toFixed(1)} ns`, recording < 50],
      ...Object.entries(scoped).map(([place, cost]) => [
        `the same with a \`where\` override in force, ${place} ${place === 'inside' ? "another customer's" : 'any'} scope`,
        'under 50 ns',
        `${cost.toFixed(1)} ns`,
        cost < 50,
      ]),
      ...held,
      [
        'loading the package',
        `under pino's: ${whole(load.pino)} ms`,
        `${whole(load.logweir)} ms`,
        load.logweir < load.pino,
      ],
    ],
  };
}

module.exports = { calls, express };

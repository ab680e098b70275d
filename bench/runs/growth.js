// One measurement of how a cost grows with a number. It prints the result as JSON.
const project = require('../project.js');
const { checkLines, drive, median, scaled, time, withFile } = require('../harness.js');
const { CONTENDERS, fullStack, startTelemetry } = require('./contenders.js');

const { configure, flush, getLogger, stats, withContext } = project('logweir');
const { file } = project('logweir/outputs');
const { alert, recorder, sample } = project('logweir/middleware');

const LINES = 3 * scaled(100_000);
const [what, size, contender = 'logweir'] = process.argv.slice(2);
const count = Number(size);

/** Strings of one length, in the form that a program's constants have. */
const names = (prefix) =>
  Object.keys(
    Object.fromEntries(Array.from({ length: count }, (_, index) => [prefix + String(index).padStart(6, '0'), 0])),
  );

async function perLine(path, make) {
  const { log, flush } = CONTENDERS[contender].start(path);
  const call = make(log);
  for (let part = 0; part < 3; part++) await time(call, LINES / 3, flush);
  const nanoseconds = await time(call, LINES, flush);
  checkLines(path, 2 * LINES);
  return nanoseconds;
}

/** Milliseconds for one `work`, with `count` loggers that have each logged. */
async function perLogger(path, work) {
  const config = {
    levels: '*=info,shop.part000001=debug',
    middleware: fullStack({ maxLoggers: 2 * count }),
    outputs: [{ to: file(path) }],
    env: false,
  };
  configure(config);
  for (const name of names('shop.part')) getLogger(name).info('started');
  const samples = [];
  for (let run = 0; run < 7; run++) {
    const start = performance.now();
    await work(config);
    samples.push(performance.now() - start);
  }
  return median(samples);
}

/** The heap in megabytes after a tenth, half and all of `count` calls, with all middleware on. */
async function heap(call) {
  const inSpan = startTelemetry();
  const rules = [{ name: 'Errors', when: { level: 'error', count: 10, within: '1m' } }];
  const middleware = [
    ...fullStack(),
    recorder(),
    alert({ rules, notify: [() => undefined] }),
    sample({ first: 100, thereafter: 2, per: '1s' }),
  ];
  configure({ middleware, outputs: [{ to: file('/dev/null') }], env: false });
  const sizes = [];
  for (const share of [0.1, 0.4, 0.5]) {
    const done = sizes.length * count;
    await inSpan(() => drive((index) => call(done + index), count * share));
    await flush();
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    sizes.push((heapUsed + external) / 2 ** 20);
  }
  if (stats().outputs[0].written < count / 4) throw new Error('too few lines were written');
  return sizes;
}

const MEASURES = {
  loggers: (path) =>
    perLine(path, (log) => {
      const loggers = names('shop.part').map((name) =>
        contender === 'logweir' ? getLogger(name) : log.child({ name }),
      );
      return (index) => loggers[index % count].info({ index }, 'order accepted');
    }),
  messages: (path) =>
    perLine(path, (log) => {
      const messages = names('order accepted ');
      return (index) => log.info({ index }, messages[index % count]);
    }),
  keys: (path) =>
    perLine(path, (log) => {
      const fields = names('key').map((key) => ({ [key]: 1 }));
      return (index) => log.info(fields[index % count], 'order accepted');
    }),
  configure: (path) => perLogger(path, configure),
  scrape: (path) => perLogger(path, () => project('prom-client').register.metrics()),
  heapLines() {
    const log = getLogger('bench');
    return heap((index) =>
      log[index % 1000 === 0 ? 'error' : 'info'](`order ${index} accepted`, { [`key${index % 50_000}`]: index }),
    );
  },
  heapScopes() {
    const { defaultRegistry } = project('logweir');
    const log = getLogger('bench');
    return heap((index) => {
      const scope = defaultRegistry.openScope({ request_id: `r${index}` }, { logger: 'http' });
      scope.run(() => withContext({ step: 1 }, () => log.debug('query', { index })));
      scope.logger[index % 1000 === 0 ? 'error' : 'info']('request');
      scope.end();
    });
  },
};

withFile(async (path) => console.log(JSON.stringify(await MEASURES[what](path))));

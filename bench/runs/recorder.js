// Scopes of twenty debug calls that succeed, with the calls either held or written. It prints nanoseconds per call.
const project = require('../project.js');
const { checkLines, scaled, time, withFile } = require('../harness.js');
const { tenFields } = require('./workloads.js');

const CALLS_PER_SCOPE = 20;
const SCOPES = 4 * scaled(5000);

const [mode, shape] = process.argv.slice(2);
const FIELDS = { two: (index) => ({ table: 'orders', rows: index }), ten: tenFields };

withFile(async (path) => {
  const { configure, flush, getLogger, withContext } = project('logweir');
  configure({
    level: mode === 'held' ? 'info' : 'debug',
    // With a learnt limit, a pause of the machine would be a slow scope and have its lines written.
    middleware: [project('logweir/middleware').recorder({ slow: '1m' })],
    outputs: [{ to: project('logweir/outputs').file(path) }],
    env: false,
  });
  const log = getLogger('bench');
  const fields = FIELDS[shape];
  const work = () => {
    for (let index = 0; index < CALLS_PER_SCOPE; index++) log.debug('query', fields(index));
  };
  const scope = (job) => withContext({ job }, work);
  await time(scope, SCOPES / 4, flush);
  const nanoseconds = await time(scope, SCOPES, flush);
  checkLines(path, mode === 'held' ? 0 : SCOPES * 1.25 * CALLS_PER_SCOPE);
  console.log(nanoseconds / CALLS_PER_SCOPE);
});

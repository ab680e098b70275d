// A disabled call while an override with `where` is in force for somebody else. It prints nanoseconds per call.
const project = require('../project.js');
const { checkLines, scaled, time, withFile } = require('../harness.js');

const CALLS_PER_SCOPE = 20;

const [place, scopes = 4 * scaled(250_000)] = process.argv.slice(2);

withFile(async (path) => {
  const settings = { outputs: [{ to: project('logweir/outputs').file(path) }], env: false };
  const { flush, getLogger, openScope, override, withContext } = project('logweir').createRegistry(settings);
  override('*', { level: 'debug' }, { for: '10m', where: { user_id: 0 } });
  const log = getLogger('bench');
  const work = () => {
    for (let index = 0; index < CALLS_PER_SCOPE; index++) log.debug({ index }, 'cache hit');
  };
  // The scopes take turns, as requests do, so each has to be compared with the override again.
  const others = Array.from({ length: 100 }, (_, index) => openScope({ request_id: `r${index}`, user_id: index + 1 }));
  const call = { inside: (index) => others[index % others.length].run(work), outside: work }[place];
  withContext({ user_id: 0 }, work);
  await time(call, scopes / 4, flush, 5000);
  const nanoseconds = await time(call, Number(scopes), flush, 5000);
  checkLines(path, CALLS_PER_SCOPE, ({ logger }) => logger === 'bench');
  console.log(nanoseconds / CALLS_PER_SCOPE);
});

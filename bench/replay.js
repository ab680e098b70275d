// How long `logweir replay` takes for a plain JSON-lines log, against another checkout that has been built.
//
//   node bench/replay.js [other checkout] [lines = 300000] [rounds = 5]
const { spawnSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const { interleaved, withFile } = require('./harness.js');
const { table, times, whole } = require('./markdown.js');

const SLOWEST = 1.1;
const START = Date.parse('2026-01-01T00:00:00Z');

const [other, lines = 300_000, rounds = 5] = process.argv.slice(2);
const checkouts = [join(__dirname, '..'), ...(other === undefined ? [] : [resolve(other)])];

/** Three lines to a request, and an error now and then. */
function entry(index) {
  const request_id = `r${Math.floor(index / 3)}`;
  if (index % 3 === 2)
    return ['info', 'http', 'request', { request_id, method: 'GET', status_code: 200, duration_ms: 4 }];
  if (index % 999 === 0)
    return ['error', 'shop.db', 'query failed', { request_id, err: { type: 'Error', message: 'x' } }];
  return [index % 3 === 0 ? 'debug' : 'info', 'shop.db', 'order found', { request_id, id: index, user: { id: 7 } }];
}

const LOGS = {
  logweir: (time, [level, logger, msg, fields]) => ({
    time: new Date(time).toISOString(),
    level,
    logger,
    msg,
    ...fields,
  }),
  pino: (time, [level, name, msg, fields]) => {
    return { level: { debug: 20, info: 30, error: 50 }[level], time, pid: 1, hostname: 'a', name, ...fields, msg };
  },
};

/** The milliseconds of processor time that one replay takes, start-up included. */
function replay(checkout, path) {
  const onExit = 'process.on("exit", () => console.error(process.cpuUsage().user))';
  const main = join(checkout, 'dist/src/cli/main.js');
  const args = ['--import', `data:text/javascript,${onExit}`, main, 'replay', path, '--json'];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 300_000 });
  if (status !== 0) throw new Error(`${main} failed: ${stderr}`);
  const read = Object.values(JSON.parse(stdout).read).reduce((sum, count) => sum + count);
  if (read !== Number(lines)) throw new Error(`${main} read ${read} of ${lines} lines`);
  return Number(stderr) / 1000;
}

void withFile((path) => {
  const rows = Object.entries(LOGS).map(([name, shape]) => {
    const line = (_, index) => `${JSON.stringify(shape(START + 5 * index, entry(index)))}\n`;
    writeFileSync(path, Array.from({ length: Number(lines) }, line).join(''));
    const least = interleaved(checkouts, Number(rounds), (checkout) => replay(checkout, path));
    const [own, others] = checkouts.map((checkout) => least[checkout]);
    if (own > SLOWEST * others) process.exitCode = 1;
    return [name, whole(own), ...(others === undefined ? ['', ''] : [whole(others), times(own / others)])];
  });
  console.log(table(['lines of', 'ms here', 'ms there', 'ratio'], rows));
});

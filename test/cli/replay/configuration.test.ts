import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { TRACE } from '../../formats/support.js';
import { parseLines, runCommand } from '../../support/processes.js';
import { at, entry, jsonLines, moments, OUTAGE, project, report } from './support.js';

const CONFIG = `{
  middleware: [adaptive({ when: { level: 'error', count: 3, within: '1m' } })],
  outputs: [{ to: file('real/app.log') }, { to: 'stdout:' }],
  exitOnFatal: true,
  clock: () => 0,
}`;
const REQUIRES = `const { configure, createRegistry, getLogger } = require('logweir');
  const { adaptive } = require('logweir/middleware');
  const { file } = require('logweir/outputs');`;
const IMPORTS = `import { adaptive } from 'logweir/middleware'; import { file } from 'logweir/outputs';`;

/** Replays `entries` with a CommonJS module, and gives the report with the lines written. */
async function replayWith(source, entries, ...args) {
  const cwd = project({ 'config.js': source, 'in.log': jsonLines(entries) });
  const result = await report(['in.log', '--config', 'config.js', '--out', 'out.log', ...args], { cwd });
  return { ...result, lines: parseLines(readFileSync(join(cwd, 'out.log'), 'utf8')) };
}

describe("logweir replay's configuration", () => {
  const modules = {
    'exported.cjs': `${REQUIRES} module.exports = ${CONFIG};`,
    'exported.mjs': `${IMPORTS} export default ${CONFIG};`,
    'compiled.cjs': `${REQUIRES} exports.__esModule = true; exports.default = ${CONFIG};`,
    'configuring.cjs': `${REQUIRES} configure(${CONFIG}); getLogger('app').fatal('real'); setInterval(() => {}, 1000);`,
    'isolated.cjs': `${REQUIRES} module.exports = createRegistry(${CONFIG});`,
  };
  for (const [name, source] of Object.entries(modules)) {
    it(`is taken from ${name}, with no real output and no environment`, async () => {
      const cwd = project({ [name]: source, 'in.log': jsonLines(OUTAGE) });
      const result = await report(['in.log', '--config', name], { cwd, env: { LOGWEIR: 'off' } });
      assert.deepEqual(moments(result)[0], [at(12), 'verbosity raised']);
      assert.equal(result.written.fatal, 1);
      assert.deepEqual(readdirSync(cwd).sort(), [name, 'in.log', 'node_modules'].sort());
    });
  }

  it('is refused with the cause', async () => {
    const cwd = project({
      'empty.js': '',
      'typo.js': 'module.exports = { midleware: [] };',
      'throws.js': 'nothing();',
      'logging.json': '{}',
    });
    const causes = {
      'missing.js': 'no such file',
      'empty.js': 'it neither exports a configuration object nor calls configure',
      'typo.js': 'configure: unknown option "midleware"',
      'throws.js': 'nothing is not defined',
      'logging.json': 'it is JSON, which holds no middleware',
    };
    for (const [name, cause] of Object.entries(causes)) {
      const { code, stderr } = await runCommand(['replay', '-', '--config', name], { cwd });
      assert.equal(code, 1);
      assert.ok(stderr.startsWith(`logweir replay: cannot load ${name}: ${cause}`), stderr);
    }
  });

  it("has --levels above it, and its outputs' filters after it", async () => {
    const source = `module.exports = { levels: 'http=off', outputs: [{ to: 'stdout:', maxLevel: 'warn' }] };`;
    const { lines, dropped } = await replayWith(source, OUTAGE, '--levels', 'http=debug');
    assert.deepEqual([lines.map(({ msg }) => msg), dropped], [['café', 'elsewhere'], { no_output: 13 }]);
  });

  it("shows middleware a dry run, the log's clock, and each line's trace and request", async () => {
    const source = `let host;
      const ids = new Map();
      module.exports = { middleware: [{
        name: 'probe',
        start(given) {
          host = given;
          host.notice('info', 'started', { dry: host.dryRun });
          host.onScopeEnd((scope, failed) => host.notice('info', 'ended', { id: ids.get(scope), failed }));
        },
        handle(entry, next) {
          if (entry.scope && !ids.has(entry.scope)) ids.set(entry.scope, ids.size + 1);
          if (entry.origin === 'notice') return;
          entry.set('seen', [ids.get(entry.scope) ?? 0, entry.trace?.traceId ?? '']);
          next(entry);
          if (entry.message === 'alone') throw new Error('a fault');
        },
      }] };`;
    const { timeline, lines, troubles } = await replayWith(source, [
      entry(5, 'info', 'app', 'first', { request_id: 'a', ...TRACE }),
      entry(6, 'info', 'app', 'other', { request_id: 'b' }),
      entry(7, 'warn', 'http', 'request', { request_id: 'a', aborted: true }),
      entry(900, 'info', 'app', 'alone'),
    ]);
    assert.deepEqual(
      lines.map(({ seen }) => seen),
      [
        [1, TRACE.trace_id],
        [2, ''],
        [1, TRACE.trace_id],
        [0, ''],
      ],
    );
    assert.deepEqual(
      timeline.map(({ time, fields }) => [time, fields]),
      [
        [at(5), { dry: true }],
        [at(7), { id: 1, failed: true }],
        [at(900), { id: 2, failed: false }],
      ],
    );
    assert.deepEqual(troubles, ['the middleware probe threw: a fault']);
  });

  it('shows alerts on the timeline, calls no notifier, and counts before sampling', async () => {
    const source = `const { alert, sample } = require('logweir/middleware');
      const rules = [{ name: 'Spike', when: { level: 'error', count: 10, within: '1m' }, resolveAfter: '1m' }];
      const notify = [() => console.error('notified')];
      module.exports = { middleware: [alert({ rules, notify }), sample({ first: 1, thereafter: 100, per: '1m' })] };`;
    const chatter = Array.from({ length: 50 }, () => entry(1, 'info', 'http', 'café'));
    const result = await replayWith(source, [...OUTAGE.slice(0, 2), ...chatter, ...OUTAGE.slice(2)]);
    const alerts = moments(result).filter(([, message]) => message.startsWith('alert'));
    assert.deepEqual(
      alerts.map(([, message]) => message),
      ['alert firing', 'alert resolved'],
    );
    assert.equal(alerts[0][0], at(19));
    assert.deepEqual([result.read.info, result.written.info, result.written.error], [51, 1, 12]);
    assert.deepEqual(result.dropped, { sample: 50 });
  });

  it('lets the recorder release the debug lines of the request that failed, and of no other', async () => {
    const source = `module.exports = { middleware: [require('logweir/middleware').recorder()] };`;
    const { lines, released } = await replayWith(source, [
      entry(0, 'debug', 'db', 'of a', { request_id: 'a' }),
      entry(1, 'debug', 'db', 'of b', { request_id: 'b' }),
      entry(2, 'info', 'http', 'request', { request_id: 'b', status_code: 200 }),
      entry(3, 'error', 'http', 'request', { request_id: 'a', status_code: 500 }),
    ]);
    assert.deepEqual(
      lines[1],
      entry(0, 'debug', 'db', 'of a', { request_id: 'a', recorded: true, recorded_for: 'error' }),
    );
    assert.deepEqual([lines.length, released], [3, 1]);
  });
});

import assert from 'node:assert/strict';
import { parseLines, runScript } from '../support/processes.js';
import { recording } from './recording.js';
import { times } from './support.js';

const program = (middleware, body) => `
  const { captureCrashes, configure, defaultRegistry, getLogger, withScope } = require('logweir');
  const { recorder } = require('logweir/middleware');
  configure({ middleware: [${middleware}] });
  const log = getLogger('app');
  const boom = () => { throw new Error('boom'); };
  const open = (id) => { const scope = defaultRegistry.openScope({ id }); scope.logger.debug('of ' + id); return scope; };
  getLogger('boot').debug('unscoped');
  open('another');
  ${body}`;

const told = (stdout) =>
  parseLines(stdout).map(({ msg, recorded_for }) => (recorded_for ? `${msg} (${recorded_for})` : msg));

describe('at a crash, the recorder', () => {
  const both = ['unscoped (crash)', 'of it (crash)'];
  for (const [name, body, expected] of [
    ['a throw in a timer', `open('it').run(() => setTimeout(boom));`, both],
    ['a throw that has left the scope', `setTimeout(() => open('it').run(boom));`, both],
    ['a promise that nobody awaits', `open('it').run(() => void Promise.resolve().then(boom));`, both],
    ['a throw in no scope', `setTimeout(boom);`, ['unscoped (crash)']],
    ['captureCrashes', `captureCrashes(log); open('it').run(() => setTimeout(boom));`, [...both, 'uncaught exception']],
    [
      'a job that rejects',
      `withScope({}, async () => { log.debug('of it'); await 0; boom(); });`,
      ['of it (error)', 'unscoped (crash)'],
    ],
  ]) {
    it(`writes the story and the unscoped lines for ${name}, and the process ends as it would have`, async () => {
      const [bare, recorded] = await Promise.all(['', 'recorder()'].map((one) => runScript(program(one, body))));
      assert.deepEqual(told(recorded.stdout), expected);
      assert.deepEqual([recorded.code, recorded.stderr], [1, bare.stderr]);
    });
  }

  it('writes a story that the budget had just withheld', async () => {
    const body = `
      const job = (id) => withScope({}, async () => { log.debug('of ' + id); await 0; boom(); });
      for (let id = 0; id < 300; id++) job(id).catch(() => {});
      job(300);`;
    const { stdout } = await runScript(program('recorder()', body));
    assert.deepEqual(
      told(stdout).filter((line) => line.endsWith('(crash)')),
      ['of 300 (crash)', 'unscoped (crash)'],
    );
  });

  it('writes them before a fatal entry whatever the budget, but not for a program that keeps going', () => {
    const { log, job, told, stories } = recording({ maxPerSecond: 1 });
    log.debug('unscoped');
    times(50, () => job(() => log.fatal('the end')));
    assert.deepEqual(told().slice(0, 4), ['unscoped (crash)', 'step (crash)', 'step (crash)', 'the end']);
    assert.deepEqual([...stories().keys()], [undefined, 1, 2, 3]);
  });
});

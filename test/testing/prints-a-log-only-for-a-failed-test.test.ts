import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { holdLogs } from '../../src/testing/index.js';
import { setUp } from '../support/logs.js';
import { ROOT, startNode, tempFolder } from '../support/processes.js';

describe('holdLogs', () => {
  function holding() {
    const world = setUp();
    const printed = [];
    return { ...world, printed, options: { logs: world.logs, print: (text) => printed.push(text) } };
  }

  it('prints nothing for a test that passes, and gives its result', async () => {
    const { log, options, printed, messages } = holding();
    assert.equal(
      holdLogs((captured) => (log.error('held'), captured.entries.length), options),
      1,
    );
    assert.equal(await holdLogs(async () => (await null, log.error('held'), 2), options), 2);
    log.info('after');
    assert.deepEqual([printed, messages()], [[], ['after']]);
  });

  it('prints the log of a test that throws or rejects, and passes the failure on', async () => {
    const { log, options, printed, messages } = holding();
    assert.throws(() => holdLogs(() => log.fail('thrown', { id: 7 }), options), /thrown/);
    await assert.rejects(
      holdLogs(async () => (await null, log.fail('rejected')), options),
      /rejected/,
    );
    log.info('after');
    assert.equal(printed.length, 2);
    assert.match(printed[0], /The log of the test that failed:\n.*app.*thrown.*id=7/);
    assert.doesNotMatch(printed[1], /thrown/);
    assert.deepEqual(messages(), ['after']);
  });
});

describe('the root hooks', () => {
  it('make real mocha show the log of failed tests and hooks alone', async () => {
    const spec = join(tempFolder(), 'spec.js');
    writeFileSync(
      spec,
      `const log = require(${JSON.stringify(ROOT)}).getLogger('shop');
      it('passes', () => log.error('from a pass'));
      it('is skipped', function () { log.error('from a skip'); this.skip(); });
      it('fails', () => { log.debug('from a failure'); throw new Error('no'); });
      describe('with a hook', () => {
        beforeEach(() => { log.info('from a hook'); throw new Error('no'); });
        it('never runs', () => {});
      });`,
    );
    const hooks = require.resolve('logweir/testing');
    const { code, stdout, stderr } = await startNode([
      require.resolve('mocha/bin/mocha.js'),
      '--no-config',
      '--require',
      hooks,
      spec,
    ]).done;
    assert.equal(code, 2);
    assert.match(
      stderr,
      /The log of "fails":\n.*from a failure\n\nThe log of "with a hook never runs":\n.*from a hook\n$/,
    );
    assert.doesNotMatch(stdout + stderr, /from a pass|from a skip/);
  });
});

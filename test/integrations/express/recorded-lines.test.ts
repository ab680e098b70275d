import assert from 'node:assert/strict';
import { recorder } from '../../../middleware/index.js';
import { until } from '../../support/processes.js';
import { failing, get, ok, onEachExpress } from './support.js';

onEachExpress('what the recorder holds for a request', ({ serve }) => {
  const recording = (handler, options = {}) =>
    serve((app, { log }) => app.get('/', (_req, _res, next) => (log.debug('held'), next()), handler), options, {
      middleware: [recorder()],
    });

  for (const [outcome, handler, options, expected] of [
    ['is discarded if it succeeds', ok, {}, ['request']],
    ['comes before the line of a 5xx', (_req, res) => res.sendStatus(503), {}, ['held', 'request']],
    ['comes before the line of a thrown 4xx', failing({ status: 409 }), {}, ['held', 'request']],
    ['is written for a 5xx that is skipped', (_req, res) => res.sendStatus(503), { skip: '/' }, ['held']],
  ]) {
    it(outcome, async () => {
      const { lineOf, messages } = await recording(handler, options);
      await lineOf('/');
      assert.deepEqual(messages(), expected);
    });
  }

  it('comes before the warning of a hang-up', async () => {
    let arrived = false;
    const { raw, ended, lines } = await recording(() => (arrived = true));
    const socket = raw(get('/'));
    await until(() => arrived);
    socket.destroy();
    await ended(1);
    assert.equal(
      lines()
        .map(({ level, request_id }) => `${level} ${request_id}`)
        .join(),
      'debug raw,warn raw',
    );
  });
});

import assert from 'node:assert/strict';
import fc from 'fast-check';
import { setUp } from '../support/logs.js';
import { runScript } from '../support/processes.js';

describe('time', () => {
  for (const hours of [1, -1]) {
    it(`moves no window and no expiry when the system's clock steps by ${hours} hour`, async () => {
      const { stdout } = await runScript(`
        const real = Date.now;
        let step = 0;
        Date.now = () => real() + step;
        const { adaptive, alert } = require('logweir/middleware');
        const middleware = [adaptive(), alert({ rules: [{ name: 'A', when: { count: 10 } }] })];
        const times = [];
        const to = { write: (_line, entry) => void times.push(entry.time - real()) };
        const logs = require('logweir').createRegistry({ middleware, outputs: [{ to }] });
        const log = logs.getLogger('app');
        logs.override('other', { level: 'debug' }, { for: '10m' });
        for (let count = 0; count < 10; count++) log.error('down');
        step = ${hours} * 3600e3;
        log.info('after the step');
        const { overrides, raises, middleware: [, { status }] } = logs.stats();
        const minutes = [times.at(-1), overrides[0].expiresAt - Date.now(), raises[0].expiresAt - Date.now()];
        console.log(JSON.stringify([status.firing.length, ...minutes.map((time) => Math.round(time / 60e3))]));
      `);
      assert.deepEqual(JSON.parse(stdout), [1, 60 * hours, 10, 2]);
    });
  }

  it('runs timers by their due time, then by their age, and none that was cancelled', () => {
    const property = fc.property(fc.array(fc.tuple(fc.nat(20), fc.boolean()), { size: 'large' }), (timers) => {
      let host;
      const { advance } = setUp({ middleware: [{ name: 'timers', start: (given) => (host = given) }] });
      const ran = [];
      const cancels = timers.map(([delay], index) => host.after(delay + 1, () => ran.push(index)));
      timers.forEach(([, cancelled], index) => cancelled && cancels[index]());
      advance(100);
      host.elapsed();
      const kept = [...timers.keys()].filter((index) => !timers[index][1]);
      assert.deepEqual(
        ran,
        kept.sort((a, b) => timers[a][0] - timers[b][0]),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});

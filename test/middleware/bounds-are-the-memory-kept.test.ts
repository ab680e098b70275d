import assert from 'node:assert/strict';
import { startNode } from '../support/processes.js';

/** The megabytes that stay in use after `work` has run `count` times. `slice()` is 100 characters of a new megabyte. */
async function kept(middleware, count, work) {
  const source = `
    const { createRegistry, lazy } = require('logweir');
    const { alert, recorder, sample } = require('logweir/middleware');
    const { prometheusMetrics } = require('logweir/prometheus');
    const logs = createRegistry({ middleware: [${middleware}], outputs: [{ to: 'discard:' }], clock: () => 0 });
    const log = logs.getLogger('app');
    const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().external);
    const before = used();
    for (let index = 0; index < ${count}; index++) {
      const slice = () => (index + Buffer.alloc(1e6, 97).toString()).slice(0, 100);
      ${work};
    }
    console.log((used() - before) / 2 ** 20, logs.stats() && '');`;
  const { stdout, stderr } = await startNode(['--expose-gc', '-e', source]).done;
  assert.equal(stderr, '');
  return parseFloat(stdout);
}

describe('a short slice of a huge string keeps no more than itself alive', () => {
  const counter = `prometheusMetrics({ metrics: [{ type: 'counter', name: 'x', labels: ['head'] }] })`;
  for (const [place, middleware, work] of [
    ['a held message', 'recorder()', 'log.debug(`got ${slice()}`)'],
    ['a held field, at any depth', 'recorder()', `log.debug('m', { a: slice(), b: { c: [slice()] } })`],
    ['a lazy value', 'recorder()', `log.debug('m', { a: lazy(slice) })`],
    [
      "a child's and a scope's fields",
      'recorder()',
      `logs.openScope({ a: slice() }).logger.child({ b: slice() }).debug('m')`,
    ],
    ["a kind's latest story", 'recorder()', `logs.getLogger('l' + index).error(slice(), { a: slice() })`],
    ["a logger's name", '', 'logs.getLogger(slice())'],
    ["a metric's label", counter, `log.info('m', { head: slice() })`],
    ["sampling's table", 'sample()', 'log.info(slice())'],
    [
      "an alert's samples",
      `alert({ rules: [{ name: 'A', when: { count: 1 } }] })`,
      `logs.getLogger('l' + index).error(slice())`,
    ],
  ]) {
    it(`as ${place}`, async () => {
      const megabytes = await kept(middleware, 40, work);
      assert.ok(megabytes < 6, `${megabytes} MB`);
    });
  }
});

describe("the recorder's 8 MB are the memory that it keeps", () => {
  for (const [shape, count, fields] of [
    ['small fields', 40_000, `{ table: 'orders', index }`],
    ['many small objects', 2000, `{ rows: Array.from({ length: 200 }, (_, id) => ({ id, price: id + 0.5 })) }`],
    ['fractions', 8000, `{ list: Array.from({ length: 100 }, Math.random) }`],
    [
      'keys that are ids',
      4000,
      `{ byId: Object.fromEntries(Array.from({ length: 50 }, (_, n) => [index + '-' + n, n])) }`,
    ],
    ['two-byte text', 4000, `{ text: index + '語'.repeat(4000) }`],
  ]) {
    it(`with ${shape}`, async () => {
      const megabytes = await kept('recorder()', count, `logs.openScope({ index }).logger.debug('query', ${fields})`);
      assert.ok(megabytes > 2 && megabytes < 9, `${megabytes} MB`);
    });
  }
});

import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import { Registry } from 'prom-client';
import { traceContext } from '../../../integrations/otel/index.js';
import { prometheusMetrics } from '../../../integrations/prometheus/index.js';
import { adaptive, alert, recorder, sample } from '../../../middleware/index.js';
import { parseLines, runScript } from '../../support/processes.js';
import { closingSetUp, samplesOf, startTracing, undoing } from './support.js';

/**
 * What a service gains when its own logger, at the level debug, writes into logweir. `connect` makes that logger for a
 * registry, and `source` is the code that makes one for the default registry.
 */
export function describeBridge(connect, source) {
  describe('with no change to the calls', () => {
    const later = undoing();
    const start = (...middleware) => {
      const made = closingSetUp(later)({ middleware });
      return { ...made, logger: connect(made.logs) };
    };

    it('gives metrics', async () => {
      const registry = new Registry();
      const { logger } = start(prometheusMetrics({ registry }));
      for (const level of ['info', 'error', 'error']) logger[level]('m');
      const samples = Object.entries(samplesOf(await registry.metrics()));
      const count = (level) =>
        samples.find(([name]) => name.includes('entries_total') && name.includes(`"${level}"`))[1];
      assert.deepEqual([count('info'), count('error')], [1, 2]);
    });

    it("gives each line its own span's ids", async () => {
      const { tracer } = startTracing(later);
      const { logger, lines } = start(traceContext());
      const work = async (span) => {
        for (let step = 0; step < 30; step++) await turn(logger.info(span.spanContext().spanId));
      };
      await Promise.all([tracer.startActiveSpan('one', work), tracer.startActiveSpan('two', work)]);
      assert.equal(lines().filter(({ msg, span_id }) => msg === span_id).length, 60);
    });

    it('gives alerts', async () => {
      const fired = [];
      const rules = [{ name: 'Spike', when: { level: 'error', count: 3, within: '1m' } }];
      const { logger, logs } = start(alert({ rules, notify: [({ name }) => void fired.push(name)] }));
      for (let count = 0; count < 3; count++) logger.error('m');
      await logs.flush();
      assert.deepEqual(fired, ['Spike']);
    });

    it('gives sampling', () => {
      const { logger, messages } = start(sample({ first: 2, thereafter: 100, per: '1s' }));
      for (let count = 0; count < 10; count++) logger.info('same');
      assert.deepEqual(messages(), ['same', 'same']);
    });

    it('gives the debug lines of a failed job alone', () => {
      const { logger, logs, messages } = start(recorder());
      logs.withScope({ job: 1 }, () => logger.debug('went well'));
      logs.withScope({ job: 2 }, () => logger.error('failed', void logger.debug('went wrong')));
      assert.deepEqual(messages(), ['went wrong', 'failed']);
    });

    it('gives debug lines after a spike of errors', () => {
      const { logger, messages } = start(adaptive({ when: { level: 'error', count: 2, within: '1m' } }));
      logger.debug('before');
      for (let count = 0; count < 2; count++) logger.error('failed');
      logger.debug('after');
      assert.deepEqual(messages(), ['failed', 'failed', 'after']);
    });

    const run = (config) =>
      runScript(`const { configure, getLogger } = require('logweir');
        const logger = ${source};
        configure(${config});
        logger.info('theirs');
        getLogger().info('ours');`);

    it('makes no echo when a sink writes back to that logger', async () => {
      const to = '{ write(line, entry) { process.stdout.write(line); logger.info(entry.message); } }';
      const { stdout, stderr } = await run(`{ outputs: [{ to: ${to} }] }`);
      assert.deepEqual(
        parseLines(stdout).map(({ msg }) => msg),
        ['theirs', 'ours'],
      );
      assert.match(stderr, /^.*"theirs".*\n.*"ours".*\n$/);
    });

    it("keeps a middleware's own lines, and stops one that logs for every entry", async () => {
      const { stdout } = await run(`{ middleware: [(entry, next) => { logger.info('seen'); next(entry); }] }`);
      const seen = parseLines(stdout).filter(({ msg }) => msg === 'seen').length;
      assert.ok(seen >= 2 && seen <= 10, stdout);
    });
  });
}

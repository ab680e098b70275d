import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import express from 'express';
import { requestLogger } from '../../../integrations/express/index.js';
import { traceContext } from '../../../integrations/otel/index.js';
import { setUp, START } from '../../support/logs.js';
import { parseLines, startNode } from '../../support/processes.js';
import { listen, startTracing, undoing, withIds } from '../shared/support.js';

const idsOf = ({ trace_id, span_id, trace_flags }) => [trace_id, span_id, trace_flags];
const NONE = [undefined, undefined, undefined];

/** Holds each entry that its logger's level hides, until `release`. */
function holder() {
  const held = [];
  let host;
  return {
    name: 'holder',
    start: (given) => (host = given).intercept('debug', (entry) => held.push(entry)),
    release: () => held.splice(0).forEach((entry) => host.send(entry)),
  };
}

describe('traceContext', () => {
  const later = undoing();

  it('adds the ids of the active span to each of its lines, and none outside', () => {
    const { inSpan } = startTracing(later);
    const { log, lines } = setUp({ middleware: [traceContext()] });
    let inner;
    const outer = inSpan('outer', () => {
      for (let count = 0; count < 30; count++) log.info('outer');
      inner = inSpan('inner', () => log.info('inner'));
      log.info('outer');
    });
    log.info('none');
    const expected = {
      outer: [outer.traceId, outer.spanId, '01'],
      inner: [outer.traceId, inner.spanId, '01'],
      none: NONE,
    };
    assert.equal(lines().length, 33);
    for (const line of lines()) assert.deepEqual(idsOf(line), expected[line.msg]);
  });

  it('keeps 100 spans apart that take turns', async () => {
    const { tracer } = startTracing(later);
    const { log, lines } = setUp({ middleware: [traceContext()] });
    const work = async (span) => {
      for (let step = 0; step < 3; step++) await turn(log.info('step', { expected: span.spanContext().spanId }));
    };
    await Promise.all(Array.from({ length: 100 }, () => tracer.startActiveSpan('job', work)));
    assert.equal(lines().filter(({ span_id, expected }) => span_id === expected).length, 300);
  });

  it('writes unsampled and upper-case ids in the standard way, and ignores ids that are not valid', () => {
    startTracing(later);
    const { log, lines } = setUp({ middleware: [traceContext()] });
    withIds({ traceId: 'A'.repeat(32) }, () => log.info('x'));
    withIds({ traceId: 'c'.repeat(32), traceFlags: 3 }, () => log.info('x', { trace_id: 'mine' }));
    for (const traceId of ['0'.repeat(32), 'short']) withIds({ traceId }, () => log.info('x'));
    assert.deepEqual(lines().map(idsOf), [
      ['a'.repeat(32), 'b'.repeat(16), '00'],
      ['c'.repeat(32), 'b'.repeat(16), '03'],
      NONE,
      NONE,
    ]);
  });

  it("uses a request's traceparent if there is no SDK, unless it is malformed", async () => {
    const { logs, log, lines } = setUp({ levels: '*=info,-http', middleware: [traceContext()] });
    const app = express().use(requestLogger({ logs }), (_req, res) => res.end(log.info('inside')));
    const url = await listen(app, later);
    for (const traceparent of [`00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`, '00-nonsense']) {
      await (await fetch(url, { headers: { traceparent } })).text();
    }
    assert.deepEqual(lines().map(idsOf), [['a'.repeat(32), 'b'.repeat(16), '01'], NONE]);
  });

  it('gives ids to an ES module application that has no loader hook', async () => {
    const program = `
      import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
      import { configure, getLogger } from 'logweir';
      import { traceContext } from 'logweir/otel';
      configure({ middleware: [traceContext()] });
      const provider = new NodeTracerProvider();
      provider.register();
      await provider.getTracer('app').startActiveSpan('job', async (span) => {
        await null;
        getLogger('app').info('x', { expected: span.spanContext().traceId });
      });`;
    const [line] = parseLines((await startNode(['--input-type=module', '-e', program]).done).stdout);
    assert.match(line.trace_id, /^[0-9a-f]{32}$/);
    assert.equal(line.trace_id, line.expected);
  });

  it('refuses wrong options by name', () => {
    assert.throws(() => traceContext({ spanEvents: true }), /traceContext: spanEvents must be a level/);
    assert.throws(() => traceContext({ events: 'error' }), /traceContext: unknown option "events"/);
  });

  describe('with spanEvents', () => {
    it('records entries from that level up with their time, fields and exception, and otherwise none', () => {
      const { inSpan, finished } = startTracing(later);
      const { log, advance } = setUp({ middleware: [traceContext({ spanEvents: 'error' })] });
      const err = Object.assign(new TypeError('bad'), { code: 'E1' });
      inSpan('job', () => {
        log.warn('below');
        advance(1500);
        log.error('failed', { err, rows: 3, query: { table: 'a' }, nothing: null, 'log.level': 'forged' });
        setUp({ middleware: [traceContext()] }).log.error('not asked for');
      });
      const [event, ...others] = finished('job').events;
      assert.deepEqual([event.name, event.time, others], ['exception', [START / 1000 + 1, 5e8], []]);
      assert.deepEqual(event.attributes, {
        'log.level': 'error',
        'log.logger': 'app',
        'log.message': 'failed',
        'exception.type': 'TypeError',
        'exception.message': 'bad',
        'exception.stacktrace': err.stack,
        err: '{"code":"E1"}',
        rows: 3,
        query: '{"table":"a"}',
      });
    });

    it('records an entry as it leaves the pipeline: censored, changed, or not at all', () => {
      const { inSpan, finished } = startTracing(later);
      const hide = { name: 'hide', start: (host) => host.censor({ text: (text) => text.replace('hunter2', '***') }) };
      const edit = (entry, next) => {
        entry.set('late', true);
        if (entry.message !== 'dropped') next(entry);
      };
      const { log } = setUp({ middleware: [traceContext({ spanEvents: 'info' }), edit, hide] });
      inSpan('job', () => {
        log.info('dropped');
        log.info('key hunter2', { err: new Error('hunter2'), deep: { key: 'hunter2' } });
      });
      const { events } = finished('job');
      assert.deepEqual(
        events.map(({ name, attributes }) => [name, attributes['log.message'], attributes.late]),
        [['exception', 'key ***', true]],
      );
      assert.doesNotMatch(JSON.stringify(events), /hunter2/);
    });

    it("gives an entry that is released later its own span's ids, and its event to that span while it is open", () => {
      const { inSpan, finished } = startTracing(later);
      const held = holder();
      const { log, lines, errors } = setUp({ middleware: [traceContext({ spanEvents: 'debug' }), held] });
      log.debug('in no span');
      const ended = inSpan('ended', () => log.debug('too late'));
      const open = inSpan('open', () => {
        log.debug('in time');
        inSpan('releasing', held.release);
      });
      assert.deepEqual(
        lines().map(({ span_id }) => span_id),
        [undefined, ended.spanId, open.spanId],
      );
      const names = ['ended', 'open', 'releasing'].map((span) => finished(span).events.map(({ name }) => name));
      assert.deepEqual(names, [[], ['in time'], []]);
      assert.deepEqual(errors, []);
    });
  });
});

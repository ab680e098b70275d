import assert from 'node:assert/strict';
import { hostname } from 'node:os';
import { prettyFactory } from 'pino-pretty';
import { datadog, ecs, gcp, pino } from '../../src/outputs/index.js';
import { START } from '../support/logs.js';
import { errorAt, formatted, TRACE } from './support.js';

const TIME = new Date(START).toISOString();
const STACK = 'TypeError: closed\n    at read';
const err = errorAt(['read'], Object.assign(new TypeError('closed'), { code: 'EPIPE' }));

const parsed = (format, write, config = {}) => formatted(format, write, config).map((text) => JSON.parse(text));
const failure = (format, fields = {}) => parsed(format, (log) => log.error('failed', { ...TRACE, err, ...fields }))[0];

describe('the presets', () => {
  it('ecs has the names of the Elastic Common Schema', () => {
    assert.deepEqual(failure('ecs', { service: 'shop' }), {
      '@timestamp': TIME,
      'log.level': 'error',
      'log.logger': 'app',
      message: 'failed',
      'ecs.version': '8.11.0',
      'trace.id': TRACE.trace_id,
      'span.id': TRACE.span_id,
      trace_flags: '01',
      'error.type': 'TypeError',
      'error.message': 'closed',
      'error.stack_trace': STACK,
      'error.code': 'EPIPE',
      'service.name': 'shop',
    });
    const [{ 'log.origin': origin }] = parsed(ecs(), (log) => log.info('x'), { caller: true });
    assert.equal(origin.file.name, 'formats/presets.test.ts');
    assert.equal(typeof origin.file.line, 'number');
  });

  it('gcp has the severities, and links to the trace', () => {
    assert.deepEqual(failure(gcp({ project: 'shop' })), {
      time: TIME,
      severity: 'ERROR',
      logger: 'app',
      message: 'failed',
      'logging.googleapis.com/trace': `projects/shop/traces/${TRACE.trace_id}`,
      'logging.googleapis.com/spanId': TRACE.span_id,
      'logging.googleapis.com/trace_sampled': true,
      err: { type: 'TypeError', message: 'closed', code: 'EPIPE' },
      stack_trace: STACK,
    });
    assert.equal(failure('gcp', { trace_flags: '02' })['logging.googleapis.com/trace_sampled'], false);
    assert.deepEqual(
      parsed('gcp', (log) => [10, 20, 30, 40, 50, 60].forEach((at) => log.log(at, 'x'))).map((it) => it.severity),
      ['DEBUG', 'DEBUG', 'INFO', 'WARNING', 'ERROR', 'CRITICAL'],
    );
  });

  it('datadog keeps an HTTP code out of status, and has the ids in both forms', () => {
    assert.deepEqual(failure('datadog', { status: 503 }), {
      timestamp: TIME,
      status: 'error',
      'logger.name': 'app',
      message: 'failed',
      ...TRACE,
      'dd.trace_id': '11803532876627986230',
      'dd.span_id': '67667974448284343',
      'error.kind': 'TypeError',
      'error.message': 'closed',
      'error.stack': STACK,
      'error.code': 'EPIPE',
      field_status: 503,
    });
  });

  it("keep an error's own property that has the back end's name for another", () => {
    const line = failure(datadog(), { err: Object.assign(new Error('x'), { kind: 'soft' }) });
    assert.deepEqual([line['error.kind'], line['error.field_kind']], ['Error', 'soft']);
  });

  it('leave a field alone that is not what its name suggests', () => {
    for (const format of ['ecs', 'gcp', 'datadog']) {
      const { err: text, trace_id: id } = failure(format, { err: 'text', trace_id: 7 });
      assert.deepEqual([text, id], ['text', 7]);
    }
  });

  it("write a child's fields alike before and after they are encoded once", () => {
    for (const format of ['ecs', 'gcp', 'datadog', 'pino']) {
      const texts = formatted(format, (log) => {
        const child = log.child({ ...TRACE, service: 'shop' });
        for (let line = 0; line < 30; line++) child.info('x', { n: 1 });
      });
      assert.equal(new Set(texts).size, 1, format);
    }
  });

  it('take other keys over their own, but none that they need', () => {
    const line = failure(ecs({ keys: { logger: 'source', message: undefined } }));
    assert.deepEqual([line.source, line.message], ['app', 'failed']);
    assert.throws(() => pino({ keys: { logger: 'pid' } }), /pino: keys\.logger: the key "pid" is already in use/);
  });

  describe('pino, through pino-pretty', () => {
    const render = (options = {}) =>
      prettyFactory({ colorize: false, translateTime: 'UTC:yyyy-mm-dd HH:MM', ...options });

    it('shows the time, level, name, process, message and error', () => {
      const [text] = formatted('pino', (log) => log.error('failed', { id: 7, err }));
      const shown = render({ ignore: '' })(text);
      const host = `(app/${process.pid} on ${hostname()})`;
      assert.ok(shown.startsWith(`[2026-01-01 00:00] ERROR ${host}: failed\n    id: 7\n`), shown);
      assert.match(shown, /"stack":\n +TypeError: closed\n +at read\n/);
    });

    it('knows every level, and can filter by it', () => {
      const texts = formatted('pino', (log) => [10, 20, 30, 40, 50, 60].forEach((at) => log.log(at, 'x')));
      const levels = (options) => texts.flatMap((text) => /\] (\w+)/.exec(render(options)(text) ?? '')?.[1] ?? []);
      assert.deepEqual(levels({}), ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL']);
      assert.deepEqual(levels({ minimumLevel: 'error' }), ['ERROR', 'FATAL']);
    });
  });
});

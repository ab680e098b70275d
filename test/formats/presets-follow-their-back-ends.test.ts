import assert from 'node:assert/strict';
import express from 'express';
import fc from 'fast-check';
import { requestLogger } from '../../integrations/express/index.js';
import { redact } from '../../middleware/index.js';
import { ecs } from '../../src/outputs/index.js';
import { listen, undoing } from '../integrations/shared/support.js';
import { memorySink, setUp } from '../support/logs.js';
import { until } from '../support/processes.js';
import { errorAt, formatted } from './support.js';

const parsed = (format, write, config = {}) => formatted(format, write, config).map((text) => JSON.parse(text));
const lineOf = (format, fields, config = {}) => parsed(format, (log) => log.info('x', fields), config)[0];
const pick = (line, pattern) => Object.fromEntries(Object.entries(line).filter(([key]) => pattern.test(key)));

describe('a name that a back end reserves', () => {
  const reserved = {
    ecs: `agent client cloud container data_stream destination device dll dns ecs email event faas file group host http
      labels log network observer orchestrator organization package process registry related rule server source span
      threat tls trace transaction url user user_agent vulnerability`,
    gcp: 'severity message time timestamp timestampSeconds timestampNanos timeNanos log stream httpRequest',
    datadog: `host hostname syslog.hostname source status severity level syslog.severity timestamp @timestamp
      _timestamp Timestamp eventTime date published_date syslog.timestamp logger`,
  };

  for (const [format, names] of Object.entries(reserved)) {
    it(`gets a prefix in ${format}, from the call, a child or the context`, () => {
      for (const name of names.split(/\s+/)) {
        const lines = parsed(format, (log, logs) => {
          log.info('x', { [name]: 'mine' });
          const child = log.child({ [name]: 'mine' });
          for (let count = 0; count < 15; count++) child.info('x');
          logs.withContext({ [name]: 'mine' }, () => log.info('x'));
        });
        for (const line of lines) assert.deepEqual([line[name] === 'mine', line[`field_${name}`]], [false, 'mine']);
      }
    });
  }

  it('stays if its value is what the back end expects', () => {
    const expected = {
      ecs: { user: { id: 7 }, related: [{ ip: '::1' }], host: null, tags: ['a'], error: { message: 'm' }, id: 1 },
      gcp: { httpRequest: { status: 200 }, 'logging.googleapis.com/labels': { a: 'b' }, error: 'text', host: 'db' },
      datadog: { service: 'shop', ddsource: 'nodejs', ddtags: 'a:b', error: { kind: 'K', message: 'm', stack: 's' } },
    };
    for (const [format, fields] of Object.entries(expected)) {
      for (const line of parsed(format, (log) => [1, 2].forEach(() => log.info('x', fields)))) {
        assert.deepEqual({ ...line, ...fields }, line);
        assert.deepEqual(pick(line, /^field_/), {});
      }
    }
  });

  it('is guarded in ecs against all that is not written as an object', () => {
    const fields = { url: new URL('http://a.test/'), user: 7, file: ['a'], service: 1, error: true, tags: { a: 1 } };
    const names = Object.keys(fields).map((name) => `field_${name}`);
    assert.deepEqual(Object.keys(lineOf('ecs', fields)).slice(5), names);
    const hidden = lineOf('ecs', { user: { id: 7 } }, { middleware: [redact({ keys: ['user'] })] });
    assert.deepEqual(pick(hidden, /user/), { field_user: '[Redacted]' });
  });

  it('is written alike whatever lines came before', () => {
    const values = [{ id: 1 }, 'text', 7, null, [{}], ['a'], new Date(0), { toJSON: () => 'text' }, new Map([[1, 2]])];
    const fields = fc.dictionary(fc.constantFrom('user', 'tags', 'error', 'service'), fc.constantFrom(...values));
    const property = fc.property(fc.array(fc.tuple(fields, fields)), (calls) => {
      const write = (some) => (log) => some.forEach(([bound, given]) => log.child(bound).info('x', given));
      const alone = calls.flatMap((call) => formatted(ecs(), write([call])));
      assert.deepEqual(formatted(ecs(), write(calls)), alone);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("may be Datadog's host if the application has configured it", () => {
    const lines = parsed('datadog', (log) => [{}, { host: 'db-1' }].forEach((it) => log.info('x', it)), {
      fields: { host: 'web-1' },
    });
    assert.deepEqual(
      lines.map((line) => pick(line, /host/)),
      [{ host: 'web-1' }, { field_host: 'db-1' }],
    );
  });
});

describe('an error under the key error', () => {
  const error = errorAt(['read'], new TypeError('bad'));
  const expected = {
    ecs: { 'error.type': 'TypeError', 'error.message': 'bad', 'error.stack_trace': error.stack },
    gcp: { error: { type: 'TypeError', message: 'bad' }, stack_trace: error.stack },
    datadog: { 'error.kind': 'TypeError', 'error.message': 'bad', 'error.stack': error.stack },
  };

  for (const [format, members] of Object.entries(expected)) {
    it(`has the names that ${format} looks for, unless err needs them`, () => {
      assert.deepEqual(pick(lineOf(format, { error }), /^error|^stack/), members);
      const err = errorAt(['write'], new Error('first'));
      const both = lineOf(format, { error, err });
      const key = Object.keys(members).at(-1);
      assert.deepEqual([both[key], both[`field_${key}`]], [err.stack, error.stack]);
    });
  }
});

describe("a request's line", () => {
  const later = undoing();

  async function requestLine(format, { options = {}, config = {}, path = '/orders/7' } = {}) {
    const sink = memorySink();
    const { logs, advance } = setUp({ outputs: [{ to: sink, format }], ...config });
    const app = express().use(requestLogger({ logs, headers: ['user-agent'], ...options }));
    app.get('/orders/:id', (_req, res) => (advance(1250), res.status(503).end()));
    app.get('/cut', (req) => req.socket.destroy());
    const headers = { 'user-agent': 'tester', 'x-request-id': 'r1' };
    await fetch((await listen(app, later)) + path, { headers }).catch(() => undefined);
    return JSON.parse(await until(() => sink.texts[0]));
  }

  const added = {
    ecs: {
      'http.request.id': 'r1',
      'http.request.method': 'GET',
      'http.response.status_code': 503,
      'url.path': '/orders/7',
      'user_agent.original': 'tester',
      'event.duration': 1_250_000_000,
      'event.outcome': 'failure',
    },
    gcp: {
      httpRequest: {
        requestMethod: 'GET',
        requestUrl: '/orders/7',
        status: 503,
        latency: '1.250000s',
        userAgent: 'tester',
      },
    },
    datadog: {
      'http.request_id': 'r1',
      'http.method': 'GET',
      'http.route': '/orders/:id',
      'http.url_details.path': '/orders/7',
      'http.status_code': 503,
      'http.useragent': 'tester',
      duration: 1_250_000_000,
    },
  };

  for (const [format, standard] of Object.entries(added)) {
    it(`keeps its fields in ${format}, and gains the standard ones`, async () => {
      const line = await requestLine({ name: format, lineEnding: '\r\n' });
      const own = { request_id: 'r1', method: 'GET', route: '/orders/:id', path: '/orders/7', status_code: 503 };
      const fields = Object.entries(line).slice(format === 'ecs' ? 5 : 4);
      const expected = { ...own, duration_ms: 1250, headers: { 'user-agent': 'tester' }, ...standard };
      assert.deepEqual(Object.fromEntries(fields), expected);
    });

    it(`has no status in ${format} if it was aborted, and no secret that redact hides`, async () => {
      assert.doesNotMatch(JSON.stringify(await requestLine(format, { path: '/cut' })), /status_code|"status":\d/);
      const config = { middleware: [redact({ keys: ['path', 'user-agent'] })] };
      assert.doesNotMatch(JSON.stringify(await requestLine(format, { config })), /orders\/7|tester/);
    });
  }

  it('keeps a standard field that the program has set, and the limit on a line', async () => {
    const httpRequest = { remoteIp: '::1' };
    assert.deepEqual((await requestLine('gcp', { options: { fields: { httpRequest } } })).httpRequest, httpRequest);
    const long = await requestLine('ecs', { config: { limits: { lineBytes: 1024 } }, path: `/${'a'.repeat(600)}` });
    assert.ok(JSON.stringify(long).length < 1024);
  });

  it('is told from other lines with such fields', () => {
    assert.equal(lineOf('gcp', { method: 'GET', path: '/', duration_ms: 1 }).httpRequest, undefined);
  });
});

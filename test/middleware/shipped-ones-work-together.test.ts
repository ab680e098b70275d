import assert from 'node:assert/strict';
import { once } from 'node:events';
import express from 'express';
import { errorLogger, requestLogger } from '../../integrations/express/index.js';
import { adaptive, alert, recorder, redact, sample } from '../../middleware/index.js';
import { setUp } from '../support/logs.js';
import { until } from '../support/processes.js';
import { statusOf } from './support.js';

describe('the shipped middleware', () => {
  it('writes the debug lines of Express requests that answer 5xx or are aborted, and of no other', async () => {
    const { logs, log, lines } = setUp({ middleware: [redact(), recorder(), sample({ ratio: 0 })] });
    const hangUp = new AbortController();
    const app = express().use(requestLogger({ logs }));
    app.get('/:status', (req, res) => {
      log.debug('query', { for: req.params.status, token: 'hunter2' });
      if (req.params.status === 'never') hangUp.abort();
      else res.sendStatus(Number(req.params.status));
    });
    const server = app.use(errorLogger({ logs })).listen(0, '127.0.0.1');
    await once(server, 'listening');
    try {
      const url = `http://127.0.0.1:${server.address().port}`;
      for (const status of [200, 404, 503]) await (await fetch(`${url}/${status}`)).text();
      await assert.rejects(fetch(`${url}/never`, { signal: hangUp.signal }));
      await until(() => statusOf(logs, 'recorder').held === 0);
    } finally {
      server.closeAllConnections();
      await once(server.close(), 'close');
    }
    assert.deepEqual(
      lines().map((line) => [line.msg, line.for ?? line.status_code, line.token]),
      [
        ['query', '503', '[Redacted]'],
        ['request', 503, undefined],
        ['query', 'never', '[Redacted]'],
      ],
    );
  });

  it('goes on working when it is configured again while its earlier run still drains', async () => {
    const waiting = [];
    const when = { count: 1 };
    const notify = () => new Promise((done) => waiting.push(done));
    const middleware = [recorder(), adaptive({ when }), alert({ rules: [{ name: 'Any', when }], notify })];
    const { logs, log, configure, messages } = setUp({ middleware });
    log.error('first');
    configure();
    configure({ middleware });
    waiting[0]();
    await logs.flush();
    log.debug('held');
    log.error('second');
    log.debug('raised');
    assert.deepEqual([messages(), waiting.length], [['first', 'held', 'second', 'raised'], 2]);
  });
});

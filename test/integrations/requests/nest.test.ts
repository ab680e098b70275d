import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { nestLogger } from '../../../integrations/nest/index.js';
import { logRequests } from '../../../integrations/http/index.js';
import { undoing } from '../shared/support.js';
import { onNest, resetNest } from './frameworks.js';
import { listen, observed, ORDER, summary } from './support.js';

describe("an error on the line of Nest's request", () => {
  const later = undoing();
  after(resetNest);

  for (const platform of ['Express', 'Fastify']) {
    it(`is there when a filter of the application has answered it, on ${platform}`, async () => {
      const { logs, ended } = observed(later);
      const filter = { catch: (_error, host) => void host.switchToHttp().getResponse().status(503).send() };
      const listener = await onNest(platform === 'Fastify', [filter])(() => assert.fail('no stock'), { logs });
      await fetch((await listen(createServer(listener), later)).url + ORDER);
      assert.deepEqual((await ended()).map(summary), [['error', 503, undefined, 'no stock']]);
    });
  }

  it('is there when a copy of Nest that could not be hooked has logged it', async () => {
    const { logs, ended } = observed(later);
    const handler = (_req, res) => {
      nestLogger({ logs }).error(new Error('no stock'), undefined, 'ExceptionsHandler');
      res.writeHead(500).end();
    };
    await fetch((await listen(createServer(logRequests(handler, { logs })), later)).url);
    assert.equal((await ended())[0].err.message, 'no stock');
  });
});

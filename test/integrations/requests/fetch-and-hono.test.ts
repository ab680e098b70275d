import assert from 'node:assert/strict';
import { Hono } from 'hono';
import { logRequests } from '../../../integrations/fetch/index.js';
import { requestLogger } from '../../../integrations/hono/index.js';
import { undoing } from '../shared/support.js';
import { observed, summary } from './support.js';

const URL = 'https://shop.test/orders/7?token=t';

describe('logRequests for fetch handlers', () => {
  const later = undoing();

  it("gives back the handler's own response at once, with its other arguments passed on", () => {
    const { logs, lines, published } = observed(later);
    const response = new Response('ok');
    const worker = {
      fetch: logRequests(
        function (_request, env) {
          return this === worker && env === 'env' ? response : undefined;
        },
        { logs },
      ),
    };
    assert.equal(worker.fetch(new Request(URL), 'env'), response);
    assert.deepEqual([lines()[0].path, published[0].scheme], ['/orders/7', 'https']);
  });

  it('sends the id with a response whose headers cannot be changed', () => {
    const { logs, lines } = observed(later);
    const { status, headers } = logRequests(() => Response.redirect('https://shop.test/'), { logs })(new Request(URL));
    assert.deepEqual(
      [status, headers.get('location'), headers.get('x-request-id')],
      [302, 'https://shop.test/', lines()[0].request_id],
    );
  });

  it('logs an error and throws it on, and takes no response for a failure', () => {
    const { logs, lines } = observed(later);
    const fields = (_request, response) => ({ type: response.type });
    assert.throws(() => logRequests(() => assert.fail('broken'), { logs, fields })(new Request(URL)), /broken/);
    logRequests(() => undefined, { logs })(new Request(URL));
    assert.deepEqual(lines().map(summary), [
      ['error', 500, undefined, 'broken'],
      ['error', 500, undefined, undefined],
    ]);
    assert.equal(lines()[0].type, 'error');
  });

  it("keeps a worker alive until a stream's line is written, and runs the stream in the request", async () => {
    const { logs, log, lines } = observed(later);
    const pull = (controller) => (log.info('pulled'), controller.close());
    const handler = logRequests(() => new Response(new ReadableStream({ pull }, { highWaterMark: 0 })), { logs });
    let kept;
    const response = handler(new Request(URL), {}, { waitUntil: (work) => (kept = work.then(() => lines().length)) });
    await response.text();
    assert.deepEqual([await kept, lines()[0].request_id], [2, response.headers.get('x-request-id')]);
  });

  it("gives one line, with Hono's route and error, around an app that has requestLogger", async () => {
    const { logs, lines } = observed(later);
    const app = new Hono()
      .use(requestLogger({ logs }), requestLogger({ logs }))
      .onError((_error, c) => c.text('', 503));
    const handler = logRequests(app.get('/orders/:id', () => assert.fail('broken')).fetch, { logs });
    const request = new Request(URL);
    for (let count = 0; count < 2; count++) await handler(request);
    const expected = ['/orders/:id', 'error', 503, undefined, 'broken'];
    assert.deepEqual(
      lines().map((line) => [line.route, ...summary(line)]),
      [expected, expected],
    );
  });
});

describe("Hono's requestLogger", () => {
  const later = undoing();

  it('names the route that answered, or that middleware stood in front of', async () => {
    const { logs, lines } = observed(later);
    const app = new Hono().use(requestLogger({ logs }));
    const admin = new Hono().use(async (c, next) => (c.req.query('key') ? next() : c.text('no', 401)));
    admin.onError((_error, c) => c.text('', 500)).get('/users/:id', (c) => c.text(c.var.requestId));
    app
      .route('/org/:org', admin)
      .get('/files/*', (c) => c.text('file'))
      .get('/files/never', (c) => c.text(''));
    for (const path of ['/org/a/users/1', '/org/a/other', '/files/never']) await app.request(path);
    const id = await (await app.request('/org/a/users/1?key=1')).text();
    assert.deepEqual(
      lines().map(({ route }) => route),
      ['/org/:org/users/:id', undefined, '/files/*', '/org/:org/users/:id'],
    );
    assert.equal(lines()[3].request_id, id);
  });

  it('says so when it is mounted without being called', () => {
    assert.throws(() => requestLogger({}, () => undefined), /app\.use\(requestLogger\(\)\)/);
  });
});

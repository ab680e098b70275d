import assert from 'node:assert/strict';
import OlderRouter from 'router22';
import { requestLogger } from '../../../integrations/express/index.js';
import { setUp } from '../../support/logs.js';
import { failing, ok, onEachExpress } from './support.js';

async function assertRoutes({ lineOf }, expected) {
  const found = {};
  for (const path of Object.keys(expected)) found[path] = (await lineOf(path)).route;
  assert.deepEqual(found, expected);
}

onEachExpress('route is the whole template', ({ express, version, serve, listen }) => {
  const users = (router = express.Router()) =>
    router
      .get('/', ok)
      .get('/:id', ok)
      .get('/:id/broken', failing(new Error('broken')));

  it('through nested routers, and after an error has left them', async () => {
    await assertRoutes(await serve((app) => app.get('/', ok).use('/api/', express.Router().use('/users', users()))), {
      '/': '/',
      '/api/users': '/api/users',
      '/api/users/7/?a=1': '/api/users/:id',
      '/API/Users/7': '/api/users/:id',
      '/api/users/7/broken': '/api/users/:id/broken',
      '/api/nothing': undefined,
    });
  });

  /** Mounts whose parameters a search for their values would put in the wrong place. */
  async function assertParameters(Router) {
    const inner = Router().use('/teams/:team/v:major.:minor', users(Router()));
    await assertRoutes(await serve((app) => app.use(Router().use('/org/:org', inner))), {
      '/org/42/teams/red/v1.2/7': '/org/:org/teams/:team/v:major.:minor/:id',
      '/org/org/teams/teams/vv.v/7': '/org/:org/teams/:team/v:major.:minor/:id',
      '/ORG/a%2Fb%20c/TEAMS/%C3%A9/V1.1/7/broken': '/org/:org/teams/:team/v:major.:minor/:id/broken',
    });
  }

  it('with parameters in mount paths', () => assertParameters(express.Router));

  if (version === 5) {
    it('with parameters in the mount paths of a router that keeps no path', () => assertParameters(OlderRouter));

    it('with wildcards and patterns in the mount paths of such a router', async () => {
      const router = OlderRouter()
        .use('/tree/*branch/leaf', users())
        .use(/^\/v\d+/, users());
      await assertRoutes(await serve((app) => app.use(router)), {
        '/tree/a/tree/c/leaf/7': '/tree/*branch/leaf/:id',
        '/v12/7': '/*/:id',
      });
    });
  }

  it('for a router that is mounted in several places, or at the top', async () => {
    const shared = users();
    const served = await serve((app) => {
      app.use('/:lang', express.Router().get('/about', ok));
      app.use('/v1', shared).use(['/v2', '/beta/:flag'], shared);
      app.use(express.Router().use('/camelCase', shared));
    });
    await assertRoutes(served, {
      '/v1/7': '/v1/:id',
      '/v1/about': '/:lang/about',
      '/v2/7': '/v2/:id',
      '/beta/x/7': '/beta/:flag/:id',
      '/CAMELCASE/7': '/camelCase/:id',
    });
  });

  it('in sub-apps, however they are mounted', async () => {
    const served = await serve((app) => {
      app.use('/shops/:shop', express().use('/admin', users(express())));
      app.use('/other', express.Router().use('/:tenant', users(express())));
    });
    await assertRoutes(served, {
      '/shops/1/admin/7': '/shops/:shop/admin/:id',
      '/shops/2/admin/7/broken': '/shops/:shop/admin/:id/broken',
      '/other/t/7/broken': '/other/:tenant/:id/broken',
    });
  });

  it('for a router inside a function, with * for mounts that cannot be seen', async () => {
    const hidden = users().use('/deep/:level/x', users());
    await assertRoutes(await serve((app) => app.use('/lazy/:name', (req, res, next) => hidden(req, res, next))), {
      '/lazy/a/7': '/lazy/:name/:id',
      '/lazy/a/deep/3/x/7': '/lazy/:name/*/:id',
    });
  });

  it('for lists, patterns and wildcards', async () => {
    const wildcard = version === 5 ? '/files/*rest' : '/files/*';
    const served = await serve((app) => {
      app.use('/in', express.Router().get(['/a', '/b/:id'], ok));
      app.get(/^\/item-\d+$/, ok).get(wildcard, ok);
      app.use(/^\/v\d+/, users());
    });
    await assertRoutes(served, {
      '/in/b/1': '/in/a,/in/b/:id',
      '/item-5': String(/^\/item-\d+$/),
      '/files/a/b': wildcard,
      '/v123/7': '/*/:id',
    });
  });

  it('after the URL was rewritten, or an earlier route passed the request on', async () => {
    const served = await serve((app) => {
      app.use((req, _res, next) => ((req.url = req.url.replace('/old', '/users')), next()));
      app.get('/users/:any', (_req, _res, next) => next());
      app.use('/users', users());
    });
    const { route, path } = await served.lineOf('/old/7');
    assert.deepEqual([route, path], ['/users/:id', '/old/7']);
  });

  it('when requestLogger stands on one route, and req.route stays what Express set', async () => {
    const made = setUp();
    const own = (req, res) => res.end(req.route.path);
    const router = express.Router().get('/logged/:id', requestLogger({ logs: made.logs }), own);
    const served = await listen(express().use('/:top', router.get('/quiet/:id', own)), made);
    await assertRoutes(served, { '/a/logged/1': '/:top/logged/:id' });
    assert.equal((await served.send('/a/logged/1')).body, '/logged/:id');
    assert.equal((await served.send('/a/quiet/1')).body, '/quiet/:id');
  });

  it('and so 10,000 different paths publish no new value', async () => {
    const { raw, ended, published } = await serve((app) => app.use('/org/:org', users()), {}, { levels: '-http' });
    for (let from = 0; from < 10_000; from += 500) {
      const paths = Array.from({ length: 500 }, (_, n) => (n % 2 ? `/missing/${from + n}` : `/org/${from + n}/${n}`));
      raw(paths.map((path) => `GET ${path} HTTP/1.1\r\nHost: test\r\n\r\n`).join('')).resume();
      await ended(from + 500);
    }
    assert.deepEqual(new Set(published.map(({ route }) => route)), new Set(['/org/:org/:id', undefined]));
  });
});

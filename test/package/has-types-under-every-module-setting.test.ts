import assert from 'node:assert/strict';
import {
  ENTRY_POINTS,
  fullProject,
  LONG,
  pinned,
  projectWith,
  run,
  STANDING_ALONE,
  tarball,
  tool,
  write,
} from './support.js';

const SETTINGS = {
  'node16, in CommonJS': ['use.cts', { module: 'node16' }],
  'nodenext, in an ES module': ['use.mts', { module: 'nodenext', verbatimModuleSyntax: true }],
  bundler: ['use.ts', { module: 'esnext', moduleResolution: 'bundler', exactOptionalPropertyTypes: true }],
  'bundler, for a worker': ['use.ts', { module: 'esnext', moduleResolution: 'bundler', customConditions: ['workerd'] }],
  'commonjs with the old resolution': [
    'use.ts',
    { module: 'commonjs', moduleResolution: 'node10', ignoreDeprecations: '6.0' },
  ],
};

const use = (names) => `
  ${names.map((name, index) => `export * as part${index} from '${name}';`).join('\n')}
  import { configure, getLogger, type Middleware } from 'logweir';
  import { file } from 'logweir/outputs';

  const tenant: Middleware = (entry, next) => { entry.set('tenant', 1); next(entry); };
  configure({ middleware: [tenant], outputs: [{ to: file('app.log') }] });
  getLogger('shop').info('hello', { id: 1 });
  // @ts-expect-error -- this would pass if the types had come out as any
  file(1);`;

const WITH_EXPRESS = `
  import express from 'express';
  import { requestLogger } from 'logweir/express';
  express().use(requestLogger()).get('/', (req) => req.log.info('typed'));`;

function typeCheck(project, [name, settings], source) {
  const compilerOptions = {
    target: 'ES2022',
    lib: ['ES2022'],
    types: ['node'],
    strict: true,
    noEmit: true,
    ...settings,
  };
  write(project, { [name]: source, 'tsconfig.json': JSON.stringify({ compilerOptions, files: [name] }) });
  assert.equal(run(project, tool('tsc'), []).stdout, '');
}

describe('the types, with their declarations checked too', function () {
  this.timeout(LONG);

  for (const [name, setting] of Object.entries(SETTINGS)) {
    it(`work under ${name}`, () => typeCheck(fullProject(), setting as never, use(ENTRY_POINTS) + WITH_EXPRESS));
  }

  it("need no peer's, but for the integrations", () => {
    const project = projectWith(tarball(), ...pinned('@types/node'));
    typeCheck(
      project,
      ['use.cts', { module: 'node16' }],
      use(STANDING_ALONE.filter((name) => !/\/(express|fastify|koa|hono)$/.test(name))),
    );
  });
});

import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import noCycle from './scripts/no-cycle.js';

const SOURCE = ['src/**/*.ts', 'middleware/**/*.ts', 'integrations/**/*.ts'];
const PUBLIC_API = ['src/index.ts', 'src/outputs/index.ts'];
const ENGINE = ['src/core', 'src/delivery', 'src/engine'];
const BELOW_TOOLS = [...ENGINE, 'src/formats', 'src/outputs', 'src/config', 'src/adapters', ...PUBLIC_API];
const ADAPTER = [...PUBLIC_API, 'integrations/shared', 'integrations/requests'];
const EVERYWHERE = ['node_modules', 'src/util', 'src/platform'];
/** These run on every platform as they are, so they use Node through `src/platform` alone. */
const PORTABLE = [...ENGINE, 'src/formats', 'middleware'];

/** What each folder may import besides itself and `EVERYWHERE`. docs/architecture.md explains the table. */
const IMPORTS = {
  'src/platform': { paths: [] },
  'src/util': { paths: [] },
  'src/core': { paths: [] },
  'src/delivery': { paths: ['src/core'] },
  'src/engine': { paths: ['src/core', 'src/delivery'] },
  'src/adapters': { paths: ['src/core'] },
  'src/formats': { paths: ['src/core', 'src/delivery'] },
  'src/outputs': { paths: ['src/core', 'src/delivery', 'src/formats/index.ts'] },
  'src/config': { paths: [...ENGINE, 'src/formats', 'src/outputs'] },
  'src/control': { paths: BELOW_TOOLS },
  'src/testing': { paths: BELOW_TOOLS },
  'src/cli': { paths: [...BELOW_TOOLS, 'src/control', 'middleware'] },
  middleware: { paths: PUBLIC_API },
  'integrations/shared': { paths: PUBLIC_API },
  'integrations/requests': { paths: [...PUBLIC_API, 'integrations/shared'] },
  'integrations/express': { paths: ADAPTER, peer: 'express' },
  'integrations/fastify': { paths: [...ADAPTER, 'integrations/pino'], peer: 'fastify' },
  'integrations/koa': { paths: ADAPTER, peer: 'koa' },
  'integrations/hono': { paths: [...ADAPTER, 'integrations/fetch'], peer: 'hono(/.+)?' },
  'integrations/http': { paths: ADAPTER },
  'integrations/fetch': { paths: ADAPTER },
  'integrations/nest': { paths: [...PUBLIC_API, 'integrations/shared'] },
  'integrations/pino': { paths: [...PUBLIC_API, 'integrations/shared'] },
  'integrations/winston': { paths: [...PUBLIC_API, 'integrations/shared'] },
  'integrations/otel': { paths: [...PUBLIC_API, 'integrations/shared'], peer: '@opentelemetry/api' },
  'integrations/otel-logs': { paths: [...PUBLIC_API, 'integrations/shared'], peer: '@opentelemetry/api(-logs)?' },
  'integrations/prometheus': {
    paths: [...PUBLIC_API, 'integrations/shared'],
    peer: '(prom-client|@prometheus-io/client)',
  },
};

const importTable = Object.entries(IMPORTS).map(([folder, { paths, peer = 'node:' }]) => ({
  files: [`${folder}/**/*.ts`],
  rules: {
    'import-x/no-restricted-paths': [
      'error',
      { zones: [{ target: folder, from: '.', except: [...new Set([folder, ...EVERYWHERE, ...paths])] }] },
    ],
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: `^(?!\\.|node:|${peer}$)`, message: `${folder} may not depend on this package.` }] },
    ],
  },
}));

const nodeGlobals = Object.keys(globals.node).filter((name) => !(name in globals['shared-node-browser']));
const message = 'This file runs in browsers too; use src/platform.';

const withoutNode = {
  files: [...PORTABLE.map((folder) => `${folder}/**/*.ts`), '**/*.web.ts'],
  ignores: ['integrations/otel/api.web.ts'],
  rules: {
    'no-restricted-imports': ['error', { patterns: [{ regex: '^(?!\\.)', message }] }],
    'no-restricted-globals': [
      'error',
      { globals: nodeGlobals.map((name) => ({ name, message })), checkGlobalObject: true },
    ],
    'no-restricted-syntax': ['error', { selector: 'TSTypeReference Identifier[name=/^(NodeJS|Buffer)$/]', message }],
  },
};

export default defineConfig(
  { ignores: ['dist', 'coverage', '**/node_modules', '**/*.generated.ts'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: SOURCE,
    extends: [typescript.configs.strictTypeChecked],
    plugins: { 'import-x': importX, logweir: { rules: { 'no-cycle': noCycle } } },
    languageOptions: { parserOptions: { projectService: true } },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'logweir/no-cycle': 'error',
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
  importTable,
  withoutNode,
  { files: ['test/**/*.ts', 'examples/**/*.ts'], extends: [typescript.configs.recommended] },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
);

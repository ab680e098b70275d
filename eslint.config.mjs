import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const SOURCE = ['src/**/*.ts', 'middleware/**/*.ts', 'integrations/**/*.ts'];
const PUBLIC_API = ['src/index.ts', 'src/outputs/index.ts'];
const BELOW_TOOLS = ['src/core', 'src/formats', 'src/outputs', 'src/config', ...PUBLIC_API];

/** What each folder may import besides itself, src/util and Node's built-ins. docs/architecture.md explains the table. */
const IMPORTS = {
  'src/util': { paths: [] },
  'src/core': { paths: [] },
  'src/formats': { paths: ['src/core'] },
  'src/outputs': { paths: ['src/core', 'src/formats/index.ts'] },
  'src/config': { paths: ['src/core', 'src/formats', 'src/outputs'] },
  'src/control': { paths: BELOW_TOOLS },
  'src/testing': { paths: BELOW_TOOLS },
  'src/cli': { paths: [...BELOW_TOOLS, 'src/control', 'middleware'] },
  middleware: { paths: PUBLIC_API },
  'integrations/shared': { paths: PUBLIC_API },
  'integrations/express': { paths: [...PUBLIC_API, 'integrations/shared'], peer: 'express' },
  'integrations/otel': { paths: [...PUBLIC_API, 'integrations/shared'], peer: '@opentelemetry/api' },
  'integrations/otel-logs': { paths: [...PUBLIC_API, 'integrations/shared'], peer: '@opentelemetry/api(-logs)?' },
  'integrations/prometheus': { paths: [...PUBLIC_API, 'integrations/shared'], peer: 'prom-client' },
};

const importTable = Object.entries(IMPORTS).map(([folder, { paths, peer = 'node:' }]) => ({
  files: [`${folder}/**/*.ts`],
  rules: {
    'import-x/no-restricted-paths': [
      'error',
      { zones: [{ target: folder, from: '.', except: [...new Set([folder, 'node_modules', 'src/util', ...paths])] }] },
    ],
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: `^(?!\\.|node:|${peer}$)`, message: `${folder} may not depend on this package.` }] },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'coverage', '**/node_modules', '**/*.generated.ts'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: SOURCE,
    extends: [typescript.configs.strictTypeChecked],
    plugins: { 'import-x': importX },
    languageOptions: { parserOptions: { projectService: true } },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': 'error',
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
  importTable,
  { files: ['test/**/*.ts', 'examples/**/*.ts'], extends: [typescript.configs.recommended] },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
);

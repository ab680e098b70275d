import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import typescript from 'typescript';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const { options } = typescript.getParsedCommandLineOfConfigFile('tsconfig.json', {}, typescript.sys);

/** `./dist/src/index.js` is built from `src/index.ts`, and so on for every entry point and the command. */
const entries = [...Object.values(manifest.exports), ...Object.values(manifest.bin)]
  .filter((path) => path.endsWith('.js'))
  .map((path) => path.replace(/^(\.\/)?dist\//, '').replace(/\.js$/, ''))
  .filter((name) => existsSync(`${name}.ts`));

const stripTypes = {
  name: 'strip-types',
  resolveId: (id, importer) => (importer ? resolve(dirname(importer), id.replace(/\.js$/, '.ts')) : null),
  transform: (source, fileName) =>
    typescript.transpileModule(source, {
      fileName,
      compilerOptions: { ...options, module: 'esnext', removeComments: true },
    }).outputText,
};

/** Whether `require('logweir')` loads a module. Those are the hot path, and so go in one file. */
function isLoadedByMain(id, getModuleInfo, seen = new Set()) {
  if (id === resolve('src/index.ts')) return true;
  const importers = getModuleInfo(id).importers.filter((importer) => !seen.has(importer));
  return importers.some((importer) => isLoadedByMain(importer, getModuleInfo, seen.add(importer)));
}

// The modules are joined into a few files, which load in a third of the time. It also speeds up the hot path: across
// CommonJS files, V8 cannot take an exported constant for a constant. Entry points share chunks, so no class exists twice.
export default {
  input: Object.fromEntries(entries.map((name) => [name, `${name}.ts`])),
  external: (id, importer) => importer !== undefined && !id.startsWith('.') && !id.endsWith('.ts'),
  plugins: [stripTypes],
  output: {
    dir: 'dist',
    format: 'cjs',
    chunkFileNames: 'chunks/[name].js',
    manualChunks: (id, { getModuleInfo }) =>
      !getModuleInfo(id).isEntry && isLoadedByMain(id, getModuleInfo) ? 'core' : undefined,
    generatedCode: 'es2015',
    esModule: true,
    hoistTransitiveImports: false,
    externalLiveBindings: false,
  },
};

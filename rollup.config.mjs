import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import typescript from 'typescript';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const { options } = typescript.getParsedCommandLineOfConfigFile('tsconfig.json', {}, typescript.sys);

const targets = Object.values(manifest.exports);

/** `./dist/src/index.js` and `./dist/web/src/index.js` are built from `src/index.ts`, and so on. */
function inputOf(paths) {
  const names = paths.flatMap((path) => /dist\/(?:web\/)?(.*)\.js$/.exec(path)?.[1] ?? []);
  return Object.fromEntries(names.map((name) => [name, `${name}.ts`]));
}

const external = (id, importer) => importer !== undefined && !id.startsWith('.') && !id.endsWith('.ts');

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
const node = {
  input: inputOf([...targets.map((target) => target.default ?? target), ...Object.values(manifest.bin)]),
  external,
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

/** Takes `name.web.ts` in place of `name.ts` where there is one, and refuses whatever still needs Node. */
const forTheWeb = {
  name: 'for-the-web',
  resolveId(id, importer) {
    const twin = importer && resolve(dirname(importer), id.replace(/\.js$/, '.web.ts'));
    return twin && existsSync(twin) ? twin : null;
  },
  generateBundle(_options, bundle) {
    for (const { fileName, code, isEntry } of Object.values(bundle)) {
      const [found] = /from 'node:|(?<![\w.])(?:Buffer\.|process\.[a-z]|require\(|setImmediate\()/.exec(code) ?? [];
      if (found) this.error(`${fileName} needs Node (${found}); use the platform, or give it a .web.ts twin`);
      if (!isEntry) continue;
      // Its types are those of the build for Node, as an ES module.
      const source = `export * from '${'../'.repeat(fileName.split('/').length)}${fileName}';\n`;
      this.emitFile({ type: 'asset', fileName: fileName.replace(/js$/, 'd.ts'), source });
    }
    this.emitFile({ type: 'asset', fileName: 'package.json', source: '{ "type": "module", "sideEffects": false }\n' });
  },
};

// Here each module stays a file, which lets a bundler leave out all that a library's `getLogger` does not need.
const web = {
  input: inputOf(targets.flatMap((target) => target.workerd ?? [])),
  external,
  treeshake: { moduleSideEffects: false },
  plugins: [forTheWeb, stripTypes],
  output: { dir: 'dist/web', format: 'es', preserveModules: true, preserveModulesRoot: '.' },
};

export default [node, web];

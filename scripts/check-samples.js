// Type-checks each TypeScript block of the manual against the built package, alone, as a strict module.
// With no arguments it takes README.md, CONTRIBUTING.md and docs/*.md.
const { readdirSync, readFileSync } = require('node:fs');
const { join, relative } = require('node:path');
const ts = require('typescript');
const { entryPointsOf } = require('./package.js');

const ROOT = process.cwd();
const FENCE = /^([ \t>]*)(`{3,}|~{3,})[ \t]*(\w*)/;

/** The TypeScript blocks of a page. `line` is that of the opening fence, from 1. */
function samplesOf(page) {
  const samples = [];
  let open;
  for (const [index, text] of readFileSync(page, 'utf8').split(/\r?\n/).entries()) {
    const [, indent, fence, language] = FENCE.exec(text) ?? [];
    if (open === undefined) {
      if (fence !== undefined) open = { page, line: index + 1, indent, fence, language, code: '' };
    } else if (fence?.startsWith(open.fence) && language === '') {
      if (/^(?:ts|typescript)$/i.test(open.language)) samples.push(open);
      open = undefined;
    } else open.code += `${text.slice(open.indent.length)}\n`;
  }
  if (open !== undefined) throw new Error(`${page}:${open.line}: this block is not closed`);
  return samples;
}

/** The samples are files in memory that seem to lie in the package, which can import itself by its name. */
function diagnose(samples) {
  const files = new Map(samples.map((sample, index) => [join(ROOT, `sample-${index}.mts`), sample]));
  const settings = {
    module: 'node16',
    target: 'ES2022',
    lib: ['ES2023', 'ESNext.Disposable'],
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    noUncheckedSideEffectImports: true,
  };
  const { options } = ts.convertCompilerOptionsFromJson(settings, ROOT);
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => files.get(join(path))?.code ?? readFile(path);
  return ts
    .getPreEmitDiagnostics(ts.createProgram([...files.keys()], options, host))
    .map(({ file, start, messageText }) => {
      const message = ts.flattenDiagnosticMessageText(messageText, '\n  ');
      if (file === undefined) return message;
      const { page = relative(ROOT, file.fileName), line = 0 } = files.get(join(file.fileName)) ?? {};
      return `${page}:${line + file.getLineAndCharacterOfPosition(start).line + 1}: ${message}`;
    });
}

function manual() {
  const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));
  return ['README.md', 'CONTRIBUTING.md', ...pages.map((name) => `docs/${name}`)];
}

entryPointsOf(ROOT);
const pages = process.argv.length > 2 ? process.argv.slice(2) : manual();
const samples = pages.flatMap(samplesOf);
const complaints = samples.length > 0 ? diagnose(samples) : ['no TypeScript block was found'];
for (const complaint of complaints) console.error(complaint);
if (complaints.length > 0) process.exitCode = 1;
else console.log(`${samples.length} samples in ${pages.length} pages type-check.`);

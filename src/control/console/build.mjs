// Turns browser/ into page.generated.ts. As string constants, the page needs no file at run time, and no bundler,
// minifier or coverage tool that the application goes through can change its script.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

function bundle(name) {
  const options = { bundle: true, minify: true, write: false, target: ['chrome126', 'firefox126', 'safari17.5'] };
  return buildSync({ ...options, entryPoints: [pathOf(name)] }).outputFiles[0].text;
}

const parts = {
  MARKUP: readFileSync(pathOf('browser/index.html'), 'utf8').replace(/\s*\n\s*/g, '\n'),
  STYLE: bundle('browser/styles/index.css'),
  SCRIPT: bundle('browser/main.ts'),
};
const constants = Object.entries(parts).map(
  ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};`,
);

writeFileSync(
  pathOf('page.generated.ts'),
  `// Made by build.mjs from browser/. Do not edit.\n${constants.join('\n')}\n`,
);

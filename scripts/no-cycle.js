// An ESLint rule against import cycles. Unlike import-x/no-cycle, it counts imports of types too.
const { existsSync, readFileSync } = require('node:fs');
const { dirname, relative, resolve } = require('node:path');
const { preProcessFile } = require('typescript');

const fileOf = (specifier, importer) => resolve(dirname(importer), specifier.replace(/\.js$/, '.ts'));

function importsOf(file, text = existsSync(file) ? readFileSync(file, 'utf8') : '') {
  return preProcessFile(text).importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
}

/** The files on a way from `file` to `goal`, if there is one. */
function wayBetween(file, goal, seen) {
  if (file === goal) return [goal];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const { fileName } of importsOf(file)) {
    const rest = wayBetween(fileOf(fileName, file), goal, seen);
    if (rest !== undefined) return [file, ...rest];
  }
  return undefined;
}

module.exports = {
  meta: { type: 'problem', schema: [] },
  create: ({ filename, sourceCode, report }) => ({
    Program() {
      const seen = new Set();
      for (const { fileName, pos } of importsOf(filename, sourceCode.text)) {
        const way = wayBetween(fileOf(fileName, filename), filename, seen)?.map((file) => relative('.', file));
        if (way) report({ loc: sourceCode.getLocFromIndex(pos), message: `Import cycle: ${way.join(' > ')}` });
      }
    },
  }),
};

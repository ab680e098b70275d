const { existsSync } = require('node:fs');
const { join } = require('node:path');

/** Each entry point of the package in `root`: the name that users import, and its built declarations. */
function entryPointsOf(root) {
  const { name, exports } = require(join(root, 'package.json'));
  const scripts = Object.entries(exports)
    .map(([subpath, target]) => [subpath, target.default ?? target])
    .filter(([, target]) => target.endsWith('.js'));
  return scripts.map(([subpath, target]) => {
    const types = join(root, target.replace(/\.js$/, '.d.ts'));
    if (!existsSync(types)) throw new Error(`${types} is missing; run npm run build first`);
    return { specifier: name + subpath.slice(1), types };
  });
}

module.exports = { entryPointsOf };

const { createRequire } = require('node:module');
const { join, resolve } = require('node:path');

/** `BENCH_CHECKOUT` names another checkout to measure, which must be installed and built. */
const root = resolve(process.env.BENCH_CHECKOUT || join(__dirname, '..'));

/** `require` as the project's root has it, where `logweir` is the build. This folder is a package of its own. */
module.exports = createRequire(join(root, 'package.json'));

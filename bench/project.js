const { createRequire } = require('node:module');
const { join } = require('node:path');

/** `require` as the project's root has it, where `logweir` is the build. This folder is a package of its own. */
module.exports = createRequire(join(__dirname, '../package.json'));

import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, startNode, tempFolder } from '../support/processes.js';

/** A project as pnpm lays it out: the package is a link, and its own dependency is beside the link's target. */
function linkedProject(main) {
  const folder = tempFolder();
  const store = join(folder, 'store/node_modules');
  for (const path of [join(store, 'linked'), join(folder, 'node_modules')]) mkdirSync(path, { recursive: true });
  writeFileSync(join(store, 'linked/index.js'), "require('beside');");
  writeFileSync(join(store, 'beside.js'), '');
  symlinkSync(join(store, 'linked'), join(folder, 'node_modules/linked'));
  writeFileSync(join(folder, 'main.js'), main);
  return join(folder, 'main.js');
}

describe('a package behind a symbolic link, while stdout is a pipe', () => {
  for (const [when, setUp] of Object.entries({
    'after logweir is loaded': '',
    'after configure': 'configure();',
    'after a line': "configure(); getLogger().info('first');",
    'after a report': "configure({ outputs: [] }); getLogger().log('loud', 'first');",
  })) {
    it(`loads ${when}`, async () => {
      const main = `const { configure, getLogger } = require(${JSON.stringify(ROOT)}); ${setUp} require('linked');`;
      const { code, stderr } = await startNode([linkedProject(main)]).done;
      assert.equal(code, 0, stderr);
    });
  }
});

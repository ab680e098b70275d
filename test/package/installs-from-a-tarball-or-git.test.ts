import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  assertReadmeOutput,
  bareProject,
  LONG,
  projectWith,
  readmeUse,
  run,
  runProgram,
  tarball,
  tool,
  trackedCopy,
} from './support.js';

function fromGit() {
  const repository = trackedCopy();
  const settings = [
    'user.name=test',
    'user.email=test@example.invalid',
    'commit.gpgsign=false',
    'core.hooksPath=/dev/null',
  ];
  const git = (...args) => run(repository, 'git', [...settings.flatMap((setting) => ['-c', setting]), ...args]);
  git('init', '--quiet');
  git('add', '--all', '--force');
  git('commit', '--quiet', '--message', 'The working tree');
  return projectWith(`git+${pathToFileURL(repository)}`);
}

for (const [source, install] of Object.entries({ 'npm pack': bareProject, 'a git URL': fromGit })) {
  describe(`the package, installed from ${source}`, function () {
    this.timeout(LONG);
    let project;
    before(() => (project = install()));

    it('brings no other package, and no source or test', () => {
      const visible = (folder) =>
        readdirSync(join(project, folder))
          .filter((name) => !name.startsWith('.'))
          .sort();
      assert.deepEqual(visible('node_modules'), ['logweir']);
      assert.deepEqual(visible('node_modules/logweir'), [
        'LICENSE',
        'README.md',
        'config.schema.json',
        'dist',
        'package.json',
      ]);
    });

    it("runs the README's use", () => assertReadmeOutput(runProgram(project, 'use.mjs', readmeUse())));

    it('has the command', () => {
      const logweir = (args, input) => run(project, join(project, 'node_modules/.bin/logweir'), args, input).stdout;
      const log = runProgram(project, 'use.mjs', readmeUse());
      assert.match(logweir(['--help'], ''), /replay/);
      assert.match(logweir(['pretty'], log), /shop\.db.*query failed/);
      assert.match(logweir(['replay', '-'], log), /shop\.db/);
      assert.match(logweir(['keygen'], ''), /^\S{22,}\n$/);
    });
  });
}

describe('the tarball', function () {
  this.timeout(LONG);

  it('is clean by publint', () => {
    assert.match(run(bareProject(), tool('publint'), ['run', tarball(), '--strict']).stdout, /All good/);
  });

  it('is clean by attw', () => {
    assert.match(run(bareProject(), tool('attw'), [tarball(), '--no-definitely-typed']).stdout, /No problems found/);
  });
});

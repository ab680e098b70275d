import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, startNode, tempFolder } from '../support/processes.js';
import { LONG, write } from './support.js';

const GREET = '/** Greets. */\nexport declare function greet(name: string): void;\n';

/** A built package of one function, for the scripts to examine. */
function smallPackage() {
  const manifest = JSON.stringify({ name: 'small', version: '1.0.0', exports: { '.': './dist/index.js' } });
  const folder = write(tempFolder(), { 'package.json': manifest, 'dist/index.d.ts': GREET });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}

async function script(cwd, name, ...args) {
  const { code, stderr } = await startNode([join(ROOT, 'scripts', name), ...args], { cwd, timeout: LONG }).done;
  return `${code} ${stderr}`;
}

describe('the API report', function () {
  this.timeout(LONG);

  it('fails until it is updated, and again when a signature changes', async () => {
    const folder = smallPackage();
    assert.match(await script(folder, 'api-report.js'), /^1 api\/small\.api\.md:1: the code differs/);
    assert.equal(await script(folder, 'api-report.js', '--update'), '0 ');
    assert.equal(await script(folder, 'api-report.js'), '0 ');
    write(folder, { 'dist/index.d.ts': GREET.replace('string', 'number') });
    assert.match(
      await script(folder, 'api-report.js'),
      /^1 .*\n {2}report: .*name: string.*\n {2}code: .*name: number/,
    );
  });

  it('fails for whatever a release had and is gone, even after an update, but not for what was added or moved', async () => {
    const declare = (...lines) => ({ 'dist/index.d.ts': lines.map((line) => `/** Text. */\n${line}\n`).join('') });
    const folder = write(
      smallPackage(),
      declare(
        'export declare function greet(name: string, loud?: boolean): void;',
        'export declare const wave: () => void;',
        "export type Tone = 'warm' | 'cold';",
        'export interface Guest {',
        'name: string;',
        'age: number;',
        'call(times: number): void }',
      ),
    );
    assert.equal(await script(folder, 'api-report.js', '--update'), '0 ');
    const report = readFileSync(join(folder, 'api/small.api.md'), 'utf8');
    write(folder, { 'api/released/1.0.0/small.api.md': report, 'api/released/1.0.0/small-extra.api.md': report });
    write(
      folder,
      declare(
        'export declare function greet(who: string): void;',
        "export type Tone = 'warm' | 'dry';",
        'export interface Named {',
        'name: string }',
        'export interface Guest extends Named {',
        'call(): void }',
      ),
    );
    for (const args of [['--update'], []]) {
      const outcome = await script(folder, 'api-report.js', ...args);
      assert.match(outcome, /^1 /);
      assert.deepEqual(outcome.match(/(?<=md: ).*(?= was released)/g).sort(), [
        'Guest.age',
        'Guest.call(parameter 1)',
        "Tone 'cold'",
        'greet(parameter 2)',
        'the entry point',
        'wave',
      ]);
    }
  });

  it('fails for an export or member with no doc comment, and for a type that users cannot name', async () => {
    const declarations = `interface Hidden {}
      export declare function bare(): Hidden;
      /** Options. */
      export interface Options { loud: boolean }
      export {};`;
    const outcome = await script(
      write(smallPackage(), { 'dist/index.d.ts': declarations }),
      'api-report.js',
      '--update',
    );
    for (const complaint of [
      /^1 /,
      /documentation for "bare"/,
      /documentation for "loud"/,
      /"Hidden" needs to be exported/,
    ]) {
      assert.match(outcome, complaint);
    }
  });
});

describe('the check of samples', function () {
  this.timeout(LONG);
  const GOOD = "```ts\nimport { greet } from 'small';\nconst name = 'a';\ngreet(name);\n```\n";
  const check = (pages) =>
    script(
      write(smallPackage(), { 'README.md': '', 'CONTRIBUTING.md': '', 'docs/a.md': '', ...pages }),
      'check-samples.js',
    );

  it('passes sound ones, and leaves other languages alone', async () => {
    assert.equal(await check({ 'README.md': GOOD + GOOD, 'docs/a.md': '```sh\nnot typescript\n```\n' }), '0 ');
  });

  it('names the page and line of each fault, and lets no block lean on another', async () => {
    const outcome = await check({
      'README.md': `# Title\n\n${GOOD.replace("'a'", '1')}`,
      'CONTRIBUTING.md': '- A step:\r\n\r\n  ```typescript\r\n  greet("a");\r\n  ```\r\n',
      'docs/a.md': "```ts\nimport 'small/missing';\nconst loose = (value) => value;\n```\n",
    });
    for (const complaint of [
      /^1 /,
      /README\.md:6: Argument/,
      /CONTRIBUTING\.md:4: Cannot find name/,
      /docs\/a\.md:2: /,
      /docs\/a\.md:3: .*'any'/,
    ]) {
      assert.match(outcome, complaint);
    }
  });

  it('fails when there is nothing to check', async () => assert.match(await check({}), /^1 no TypeScript block/));
});

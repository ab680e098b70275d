import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { run, write } from '../package/support.js';
import { ROOT, tempFolder } from '../support/processes.js';

export { assertReadmeOutput, LONG, readmeUse } from '../package/support.js';

const MODULES = join(__dirname, 'node_modules');
let installed = false;

/** Installs this folder's packages if the lockfile has changed, and beside them the checkout's last build, packed. */
function install(): void {
  if (installed) return;
  const lockfile = readFileSync(join(__dirname, 'package-lock.json'), 'utf8');
  const stamp = join(MODULES, '.installed');
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== lockfile) {
    run(__dirname, 'npm', ['ci', '--no-audit', '--no-fund', '--prefer-offline']);
    writeFileSync(stamp, lockfile);
  }
  if (!existsSync(join(ROOT, 'dist'))) throw new Error('dist is missing; run npm run build first');
  const folder = tempFolder();
  const { stdout } = run(ROOT, 'npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', folder]);
  const target = join(MODULES, 'logweir');
  rmSync(target, { recursive: true, force: true });
  mkdirSync(target);
  run(folder, 'tar', ['-xzf', stdout.trim().split('\n').at(-1), '-C', target, '--strip-components=1']);
  installed = true;
}

/** A new project outside the checkout with these files. It can import the packed logweir and this folder's packages. */
export function project(files: Record<string, string> = {}): string {
  install();
  const folder = write(tempFolder(), { 'package.json': '{ "name": "application", "private": true }', ...files });
  symlinkSync(MODULES, join(folder, 'node_modules'));
  return folder;
}

/** As `project`, but the packed logweir finds only the packages that are named, as after a user's own install. */
export function projectWithOnly(names: readonly string[], files: Record<string, string>): string {
  install();
  const folder = write(tempFolder(), { 'package.json': '{ "name": "application", "private": true }', ...files });
  cpSync(join(MODULES, 'logweir'), join(folder, 'node_modules/logweir'), { recursive: true });
  for (const name of names) {
    const link = join(folder, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(MODULES, name), link);
  }
  return folder;
}

/** Loads one of this folder's packages. An `import` would run before they are installed. */
export function load(name: string) {
  install();
  return createRequire(__filename)(name);
}

/** The path of a command that one of this folder's packages brings. */
export function command(name: string): string {
  install();
  return join(MODULES, '.bin', name);
}

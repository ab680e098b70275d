import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import manifest from '../../package.json';
import { ROOT, tempFolder } from '../support/processes.js';

/** An install takes what the network allows. */
export const LONG = 600_000;

export const ENTRY_POINTS = Object.entries(manifest.exports).flatMap(([subpath, target]) =>
  (target.default ?? target).endsWith('.js') ? [`logweir${subpath.slice(1)}`] : [],
);

/** Each integration that cannot load alone, and the package that it must ask for. */
export const NEEDING_PEERS = {
  'logweir/prometheus': 'prom-client',
  'logweir/otel': '@opentelemetry/api',
  'logweir/otel-logs': '@opentelemetry/api',
};

export const STANDING_ALONE = ENTRY_POINTS.filter((name) => !(name in NEEDING_PEERS));

/** What `npm run`, a git hook or the developer's shell has set must not lead a child back to this checkout. */
const INHERITED =
  /^(npm_(config_local_prefix|package_|lifecycle_)|GIT_(DIR|INDEX_FILE|WORK_TREE)|NODE_PATH|LOGWEIR|FORCE_COLOR)/i;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name)));

/** Runs a command in `cwd`, and gives what it printed. If it fails, so does the test, with its output. */
export function run(cwd, command, args, input = '') {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd,
    env,
    input,
    encoding: 'utf8',
    timeout: LONG,
  });
  assert.equal(status, 0, `${command} ${args.join(' ')}\n${error ?? ''}${stdout}${stderr}`);
  return { stdout, stderr };
}

export function tool(name) {
  return join(ROOT, 'node_modules/.bin', name);
}

export function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text as string);
  }
  return folder;
}

/** Runs a program in a project, and gives its standard output. */
export function runProgram(project, name, source) {
  return run(write(project, { [name]: source }), process.execPath, [name]).stdout;
}

function once(make) {
  let made;
  return () => (made ??= make());
}

/** The tracked files as they are now, outside the checkout: no dist/, and nothing that was never added. */
export function trackedCopy() {
  const copy = tempFolder();
  const files = run(ROOT, 'git', ['ls-files', '-z']).stdout.split('\0');
  for (const file of files) if (file !== '' && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  return copy;
}

/** A copy that `npm pack` has built and packed. It borrows the checkout's tools, and installs nothing. */
export const packedCopy = once(() => {
  const copy = trackedCopy();
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  run(copy, 'npm', ['pack', '--silent']);
  return copy;
});

export function tarball() {
  return join(
    packedCopy(),
    readdirSync(packedCopy()).find((name) => name.endsWith('.tgz')),
  );
}

/** A new project outside the checkout, with these packages installed. */
export function projectWith(...packages) {
  const project = write(tempFolder(), { 'package.json': '{ "name": "application", "private": true }' });
  run(project, 'npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...packages]);
  return project;
}

/** Packages at the versions that the other tests use. */
export function pinned(...names) {
  return names.map((name) => `${name}@${manifest.devDependencies[name]}`);
}

export const bareProject = once(() => projectWith(tarball()));

export const fullProject = once(() =>
  projectWith(
    tarball(),
    'jest@30.5.2',
    // Koa's. Were Express's newer one at the top, @types/koa would read that one's types and fail.
    'content-disposition@1.0.1',
    ...pinned(
      ...Object.keys(manifest.peerDependencies).filter((name) => name in manifest.devDependencies),
      '@types/express',
      '@types/koa',
      '@types/node',
    ),
  ),
);

/** The README's first JavaScript block. */
export function readmeUse() {
  return /^```js\n([^]*?)^```/m.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'))[1];
}

/** Asserts that `output` is what the README says of its use: the debug line released, its secret hidden, the error. */
export function assertReadmeOutput(output) {
  const lines = output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  assert.deepEqual(
    lines.map(({ level, logger, order_id }) => [level, logger, order_id]),
    [
      ['debug', 'shop.db', 42],
      ['error', 'shop.db', 42],
    ],
  );
  assert.doesNotMatch(output, /hunter2/);
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';

export const ROOT = resolve(__dirname, '../..');

const folders = [];
process.on('exit', () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder that is removed when the tests end. */
export function tempFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'logweir-')));
  return folders.at(-1);
}

/**
 * Starts Node in the project's folder, where `logweir` is the built package. `output` grows as it prints, and `done`
 * gives `{ code, signal, stdout, stderr }`. It is killed after `timeout`.
 */
export function startNode(args, { env = {}, input = undefined, ...options } = {}) {
  const clean = { LOGWEIR: undefined, NO_COLOR: undefined, FORCE_COLOR: undefined };
  const settings = { cwd: ROOT, timeout: 25_000, killSignal: 'SIGKILL', ...options };
  const child = spawn(process.execPath, args, { ...settings, env: { ...process.env, ...clean, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout?.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr?.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin?.on('error', () => undefined).end(input);
  return { child, output, done: once(child, 'close').then(([code, signal]) => ({ code, signal, ...output })) };
}

/** Runs a CommonJS program to its end. */
export function runScript(source, options = {}) {
  return startNode(['-e', source], options).done;
}

/** Runs the `logweir` command to its end. */
export function runCommand(args, options = {}) {
  return startNode([join(ROOT, 'dist/src/cli/main.js'), ...args], options).done;
}

export function parseLines(text) {
  return text.split('\n').flatMap((line) => (line === '' ? [] : [JSON.parse(line)]));
}

/** Polls until `check` gives something truthy, for what another process or a socket does in its own time. */
export async function until(check, what = check.toString(), timeout = 20_000) {
  for (const deadline = Date.now() + timeout; Date.now() < deadline; await pause(10)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`gave up waiting for ${what}`);
}

/** A loopback port that nothing listens on. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, tempFolder, until } from './processes.js';

const missing = (command, error) =>
  new Error(`${command} could not be run (${error.message}); .ci/run lists the Debian packages to install`);

function launch(command, args, options = {}) {
  const child = spawn(command, args, { timeout: 120_000, killSignal: 'SIGKILL', ...options });
  const state = { output: '', ended: undefined };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => (state.output += text));
  }
  const done = once(child, 'close').then(
    ([code]) => (state.ended = { code }),
    (error) => (state.ended = { error: missing(command, error) }),
  );
  return { child, state, done };
}

/** Runs a tool to its end, and gives its exit code and all that it printed. A missing tool throws. */
export async function runTool(command, args, { input = '', ...options } = {}) {
  const { child, state, done } = launch(command, args, options);
  child.stdin.on('error', () => undefined).end(input);
  const { code, error } = await done;
  if (error) throw error;
  return { code, output: state.output };
}

/** Starts a server and waits until `ready` gives something truthy. One that is missing or exits early throws. */
export async function startServer(command, args, ready) {
  const { child, state, done } = launch(command, args);
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const stop = async () => {
    process.off('exit', kill);
    kill();
    await done;
  };
  try {
    await until(() => {
      if (state.ended) throw state.ended.error ?? new Error(`${command} exited early:\n${state.output}`);
      return ready();
    }, `${command} to be ready`);
  } catch (error) {
    await stop();
    throw error;
  }
  return { stop, output: () => state.output };
}

/** A server that takes a configuration file and answers `/-/ready`. JSON is YAML too, so `config` is an object. */
async function startWebServer(command, config, argsFor) {
  const folder = tempFolder();
  const address = `127.0.0.1:${await freePort()}`;
  const url = `http://${address}`;
  writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
  const args = [`--config.file=${folder}/config.yml`, `--web.listen-address=${address}`, `--web.external-url=${url}`];
  const ready = () =>
    fetch(`${url}/-/ready`).then(
      async (response) => (await response.text()) && response.ok,
      () => false,
    );
  const server = await startServer(command, [...args, ...argsFor(folder)], ready);
  const get = async (path, query = {}) => (await fetch(`${url}${path}?${new URLSearchParams(query)}`)).json();
  return { ...server, url, get };
}

/** Prometheus on loopback, storing exemplars. `query` gives the result of an instant query. */
export async function startPrometheus(config) {
  const server = await startWebServer('prometheus', config, (folder) => [
    `--storage.tsdb.path=${folder}/data`,
    '--enable-feature=exemplar-storage',
  ]);
  return { ...server, query: async (query) => (await server.get('/api/v1/query', { query })).data.result };
}

/** Alertmanager on loopback, with no peers. */
export function startAlertmanager(config) {
  return startWebServer('prometheus-alertmanager', config, (folder) => [
    `--storage.path=${folder}/data`,
    '--cluster.listen-address=',
  ]);
}

import assert from 'node:assert/strict';
import { exec } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort, ROOT, startNode, until } from '../support/processes.js';
import { LONG, projectWithOnly } from './support.js';
import { startCollector } from './web.js';

const PAGE = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8');

const ID = /\b(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{32}|[\da-f]{16})\b/g;
/** A time of day, an exemplar's time, or a duration. */
const TIME = /\b\d\d:\d\d:\d\d\.\d{3}|\b\d{10}(?:\.\d+)?\b|(?<=duration_ms=)[\d.]+/g;

const allOf = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, found]) => found);
const blocksOf = (text: string, language: string) =>
  allOf(text, new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'));

const INSTALLED = allOf(blocksOf(PAGE, 'sh').join(''), /^npm install (.*)/gm)
  .flatMap((names) => names.split(' '))
  .filter((name) => !name.endsWith('.tgz'));

/**
 * The page's numbered steps. A `js` block is a file, named in its first line, and stays for the later steps. A `console`
 * block is the second terminal, and a `text` block is what the service prints.
 */
function stepsOf(page: string) {
  const files: Record<string, string> = {};
  const sections = page.split(/^## (?=\d)/m).slice(1);
  return sections.map((section) => {
    for (const code of blocksOf(section, 'js')) files[/^\/\/ (\S+)/.exec(code)[1]] = code;
    const [terminal, log] = ['console', 'text'].map((language) => blocksOf(section, language).join(''));
    return { title: section.split('\n')[0], files: { ...files }, terminal, log };
  });
}

type Step = ReturnType<typeof stepsOf>[number];

/** Any id fits, if it repeats just where the page's does. `…` is some text, or on a line of its own some lines. */
function toPattern(shown: string): RegExp {
  const seen = new Set<string>();
  const source = shown
    .replace(TIME, '<time>')
    .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
    .replace(ID, (id) => {
      const name = `id${id.replaceAll('-', '')}`;
      if (seen.has(name)) return `\\k<${name}>`;
      const others = [...seen].map((other) => `(?!\\k<${other}>)`).join('');
      seen.add(name);
      return `${others}(?<${name}>[\\da-f-]{${id.length}})`;
    })
    .replace(/^…\n/gm, '(?:.+\n)+')
    .replaceAll('…', '.+');
  return new RegExp(`^${source}$`);
}

async function listens(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  const connected = await once(socket, 'connect').catch(() => undefined);
  socket.destroy();
  return connected !== undefined;
}

/** Does a step as a reader would, but on free loopback ports, and gives what the two terminals show. */
async function perform({ files, terminal }: Step) {
  const ports: Record<string, number> = {};
  for (const port of allOf(files['main.js'], /listen\((\d+)/g)) ports[port] = await freePort();
  const main = files['main.js'].replace(/listen\((\d+)/g, (_, port) => `listen(${ports[port]}, '127.0.0.1'`);
  const cwd = projectWithOnly(INSTALLED, { ...files, 'main.js': main });
  const collector = await startCollector();
  const env = {
    LOGWEIR: '{"outputs":[{"to":"stdout:","format":"pretty"}]}', // the default on a terminal
    OTEL_NODE_RESOURCE_DETECTORS: 'none',
    OTEL_METRICS_EXPORTER: 'none',
    OTEL_LOGS_EXPORTER: 'none',
    OTEL_TRACES_EXPORTER: 'otlp',
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: collector.url,
    OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: 'http/json',
    OTEL_BSP_SCHEDULE_DELAY: '10',
  };
  const { child, output, done } = startNode(['main.js'], { cwd, env, timeout: 120_000 });
  let session = '';
  try {
    for (const port of Object.values(ports))
      await until(() => child.exitCode !== null || listens(port), 'main', 60_000);
    assert.equal(child.exitCode, null, output.stderr);
    for (const command of allOf(terminal, /^\$ (.*)/gm)) {
      const local = command.replace(/localhost:(\d+)/g, (_, port) => `127.0.0.1:${ports[port]}`);
      const { stdout } = await promisify(exec)(local, { cwd, env: { ...process.env, no_proxy: '*' } });
      session += `$ ${command}\n${stdout.replace(/(?<=.)$/, '\n')}`;
    }
    const isExported = (id: string) => JSON.stringify(collector.lines()).includes(`"${id}"`);
    await until(() => allOf(output.stdout, /(?:trace|span)_id=(\w+)\s/g).every(isExported), "the lines' spans");
  } finally {
    child.kill('SIGTERM');
    await done.finally(collector.stop);
  }
  assert.equal(output.stderr, '');
  return { terminal: session, log: output.stdout };
}

async function check(step: Step): Promise<void> {
  const { terminal, log } = await perform(step);
  const shown = step.terminal + step.log;
  const printed = step.log === '' ? terminal : terminal + log;
  assert.match(
    printed.replace(TIME, '<time>'),
    toPattern(shown),
    `The page shows\n${shown}\nbut it prints\n${printed}`,
  );
}

describe('docs/getting-started.md', function () {
  this.timeout(LONG);
  const steps = stepsOf(PAGE);

  it('has four steps', () => assert.equal(steps.length, 4));

  for (const step of steps) it(`prints what it shows in step ${step.title}`, () => check(step));

  const mistakes = [
    { what: 'code', step: 1, right: 'middleware: [redact()]', wrong: 'middleware: []' },
    { what: 'count', step: 2, right: 'level="info"} 1', wrong: 'level="info"} 2' },
    { what: 'trace id', step: 3, right: /(?<=\{trace_id=")\w+/, wrong: 'a'.repeat(32) },
    { what: 'middleware', step: 4, right: 'recorder(), adaptive()', wrong: 'recorder()' },
  ];
  for (const { what, step, right, wrong } of mistakes) {
    it(`would fail with the wrong ${what} in step ${step}`, () =>
      assert.rejects(check(stepsOf(PAGE.replace(right, wrong))[step - 1]), /The page shows/));
  }
});

import assert from 'node:assert/strict';
import { join } from 'node:path';
import { parseLines } from '../support/processes.js';
import { runTool } from '../support/servers.js';
import { IN_TURNS, STEPS, stepsIn } from './in-turns.js';
import { assertReadmeOutput, command, LONG, project, readmeUse } from './support.js';
import { startCollector } from './web.js';

const RUNTIMES = {
  bun: ['run', '--no-install'],
  deno: [
    'run',
    '--no-remote',
    '--node-modules-dir=manual',
    '--allow-read',
    '--allow-env',
    '--allow-sys',
    '--allow-net=127.0.0.1',
  ],
};

const SERVER = `import { createServer } from 'node:http';
  import { configure, getLogger, withContext } from 'logweir';
  configure();
  const server = createServer((request, response) => {
    const id = Number(request.url.slice(1));
    withContext({ id }, async () => {
      await new Promise((done) => setTimeout(done, id % 7));
      getLogger('app').info('served', { expected: id });
      response.end();
    });
  });
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  const get = async (_, id) => (await fetch('http://127.0.0.1:' + server.address().port + '/' + id)).text();
  await Promise.all(Array.from({ length: 50 }, get));
  process.exit(0);`;

for (const [name, args] of Object.entries(RUNTIMES)) {
  describe(name, function () {
    this.timeout(LONG);

    async function outputOf(source: string, status = 0): Promise<string> {
      const cwd = project({ 'main.mjs': source });
      const quiet = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', BUN_ENABLE_CRASH_REPORTING: '0' };
      const env = { PATH: process.env.PATH, HOME: cwd, DENO_DIR: join(cwd, 'cache'), ...quiet };
      const { code, output } = await runTool(command(name), [...args, 'main.mjs'], { cwd, env });
      assert.equal(code, status, output);
      return output;
    }

    it("runs the README's sample", async () => assertReadmeOutput(await outputOf(readmeUse())));

    it('keeps the context of concurrent requests apart across await, and loses no line at exit', async () => {
      const lines = parseLines(await outputOf(SERVER));
      assert.equal(new Set(lines.map(({ id }) => id)).size, 50);
      assert.deepEqual(
        lines.map(({ id }) => id),
        lines.map(({ expected }) => expected),
      );
    });

    it('holds no line back while the program runs', async () => {
      const output = await outputOf(`import { writeSync } from 'node:fs';
        import { configure, getLogger } from 'logweir';
        configure();
        getLogger('app').info('first');
        setTimeout(() => writeSync(1, '{"msg":"later"}\\n'), 200);`);
      assert.deepEqual(
        parseLines(output).map(({ msg }) => msg),
        ['first', 'later'],
      );
    });

    it('keeps its lines in order with console.log', async () => {
      assert.deepEqual(stepsIn(await outputOf(`import * as logweir from 'logweir'; ${IN_TURNS}`)), STEPS);
    });

    for (const crash of ['throw new Error("boom")', 'Promise.reject(new Error("boom"))']) {
      it(`loses neither a batch nor an entry in an async middleware to ${crash}`, async () => {
        const source = `import { captureCrashes, configure, getLogger } from 'logweir';
          const stuck = async () => new Promise(() => {});
          configure({ loggers: { process: { middleware: [stuck] } } });
          captureCrashes(getLogger('process'));
          setTimeout(() => {
            for (let n = 0; n < 3000; n++) getLogger('app').info('line', { n });
            ${crash};
          });`;
        for (const captured of [true, false]) {
          const output = await outputOf(captured ? source : source.replace(/captureCrashes\(.*/, ''), 1);
          assert.equal(output.match(/"msg":"line"/g).length, 3000);
          assert.equal(output.match(/"level":"fatal".*boom.*"unfinished":true/g)?.length, captured ? 1 : undefined);
        }
      });
    }

    it('leaves a rejection to a handler of the program, and takes it for no crash', async () => {
      const output = await outputOf(`import { captureCrashes, configure, getLogger } from 'logweir';
        configure();
        process.once('unhandledRejection', () => getLogger('app').info('handled'));
        captureCrashes(getLogger('process'));
        Promise.reject(new Error('boom'));
        setTimeout(() => {}, 50);`);
      assert.deepEqual(
        parseLines(output).map(({ msg }) => msg),
        ['handled'],
      );
    });

    it('posts with http', async () => {
      const collector = await startCollector();
      await outputOf(`import { configure, getLogger, shutdown } from 'logweir';
        configure({ outputs: [{ to: '${collector.url}' }] });
        getLogger('app').info('posted');
        await shutdown();`).finally(collector.stop);
      assert.deepEqual(collector.messages(), ['posted']);
    });
  });
}

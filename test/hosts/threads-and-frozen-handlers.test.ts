import assert from 'node:assert/strict';
import { startNode, until } from '../support/processes.js';
import { IN_TURNS, STEPS, stepsIn } from './in-turns.js';
import { LONG, project } from './support.js';

const LOAD = `const logweir = require('logweir'); const threads = require('node:worker_threads');`;

describe('a worker thread', function () {
  this.timeout(LONG);

  async function stepsOf(worker: string, main = `new threads.Worker('./worker.js')`) {
    const cwd = project({ 'main.js': LOAD + main, 'worker.js': LOAD + worker });
    const { code, stdout, stderr } = await startNode(['main.js'], { cwd }).done;
    assert.deepEqual([code, stderr], [0, '']);
    return stepsIn(stdout);
  }

  const TERMINATE = `const worker = new threads.Worker('./worker.js').on('message', () => worker.terminate());`;

  it('has every line in order with its console.log', async () => assert.deepEqual(await stepsOf(IN_TURNS), STEPS));

  it('has them too when it is terminated after a flush', async () => {
    const worker = `${IN_TURNS} logweir.getLogger('app').info('step-20');
      logweir.flush().then(() => threads.parentPort.postMessage('done'));`;
    assert.deepEqual(await stepsOf(worker, TERMINATE), [...STEPS, 20]);
  });

  it('loses no line to process.exit()', async () => {
    const steps = await stepsOf(`${IN_TURNS} process.exit();`);
    const isLine = (n) => n % 2 === 0;
    assert.deepEqual(steps.filter(isLine), STEPS.filter(isLine));
  });

  it('loses no line when it is terminated in an endless loop', async () => {
    const worker = `logweir.configure(); logweir.getLogger('app').info('step-0');
      threads.parentPort.postMessage('stuck'); for (;;);`;
    assert.deepEqual(await stepsOf(worker, TERMINATE), [0]);
  });

  it("writes to the main thread's worker.stdout when its output is process.stdout", async () => {
    const worker = IN_TURNS.replace('configure()', 'configure({ outputs: [{ to: process.stdout }] })');
    const main = `new threads.Worker('./worker.js', { stdout: true }).stdout.toArray()
      .then((chunks) => console.log('step-99', chunks.join('')));`;
    assert.deepEqual(await stepsOf(worker, main), [99, ...STEPS]);
  });
});

describe('a handler that is frozen the moment it returns', function () {
  this.timeout(LONG);

  const HANDLERS = {
    'has written its lines': [IN_TURNS, STEPS.length],
    'has written a flood, if it awaits flush': [
      `logweir.configure(); for (let n = 0; n < 3000; n++) logweir.getLogger('app').info('step-' + n); await logweir.flush();`,
      3000,
    ],
  } as const;

  for (const [name, [body, count]] of Object.entries(HANDLERS)) {
    it(name, async () => {
      const source = `${LOAD} (async () => { ${body} })().then(() => process.kill(process.pid, 'SIGSTOP'));`;
      const { child, output, done } = startNode(['main.js'], { cwd: project({ 'main.js': source }) });
      await until(() => stepsIn(output.stdout).length >= count).finally(() => child.kill('SIGKILL'));
      assert.deepEqual(stepsIn((await done).stdout), [...Array(count).keys()]);
    });
  }
});

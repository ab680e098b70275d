import assert from 'node:assert/strict';
import { createRegistry } from '../../src/index.js';
import { parseLines, runScript } from '../support/processes.js';
import { cleaningUp, numbersIn, PRELUDE, range, startCollector } from './support.js';

const run = (source) => runScript(PRELUDE + source);

describe('shutdownOn', () => {
  const later = cleaningUp();

  /** Logs 3,000 lines that would wait for an hour, runs `more`, and sends itself `signal`. */
  async function signalled(more = '', signal = 'SIGTERM') {
    const collector = await startCollector(later);
    const result = await run(`const alive = setInterval(() => {}, 1000);
      const settings = () => ({ shutdownOn: ['SIGTERM', 'sigint'], outputs: [
        { to: stdout({ linger: '1h' }) }, { to: http('${collector.url}', { batch: { interval: '1h' } }) },
      ] });
      configure(settings());
      emit(2999);
      setImmediate(() => { emit(1); ${more}; process.kill(process.pid, '${signal}'); });`);
    return { ...result, local: numbersIn(result.stdout), sent: collector.numbers.toSorted((a, b) => a - b) };
  }

  for (const name of ['SIGTERM', 'SIGINT']) {
    it(`drains at ${name}, and the process then dies of it`, async () => {
      const { signal, local, sent, stderr } = await signalled('', name);
      assert.deepEqual([signal, local, sent, stderr], [name, range(3000), range(3000), '']);
    });
  }

  it("leaves the ending to the application's handler, whose lines still go everywhere", async () => {
    const { code, local, sent } = await signalled(
      `process.once('SIGTERM', () => setTimeout(() => { emit(1); process.exitCode = 7; clearInterval(alive); }, 700))`,
    );
    assert.deepEqual([code, local, sent], [7, range(3001), range(3001)]);
  });

  it('drains after a handler that logs and signals again', async () => {
    const { signal, sent } = await signalled(
      `process.once('SIGTERM', (name) => { emit(1); process.kill(process.pid, name); })`,
    );
    assert.deepEqual([signal, sent], ['SIGTERM', range(3001)]);
  });

  it("does not take another registry's listener for the application's", async () => {
    const { signal, sent } = await signalled(
      `require('logweir').createRegistry(settings()).getLogger('other').info('line', { n: 3000 })`,
    );
    assert.deepEqual([signal, sent], ['SIGTERM', range(3001)]);
  });

  it('exits with the usual code where the signal has no effect, as for process 1', async () => {
    const { code } = await run(`configure({ shutdownOn: ['SIGTERM'] }); setInterval(() => {}, 1000);
      process.kill(process.pid, 'SIGTERM'); process.kill = () => true;`);
    assert.equal(code, 143);
  });

  it('refuses a signal that cannot be handled', () => {
    assert.throws(() => createRegistry({ shutdownOn: ['SIGKILL'] }), /shutdownOn\[0\] must be one of SIGTERM, /);
    assert.throws(() => createRegistry({ shutdownOn: 'SIGTERM' }), /shutdownOn must be a list/);
  });
});

describe("logweir's listeners on the process", () => {
  it('follow the settings, are gone after shutdown, and come back with configure', async () => {
    const { stdout, stderr } = await run(`const { recorder } = require('logweir/middleware');
      const EVENTS = ['exit', 'beforeExit', 'uncaughtExceptionMonitor', 'SIGTERM', 'SIGINT'];
      const before = EVENTS.map((name) => process.listenerCount(name));
      const tell = () => say(EVENTS.filter((name, at) => process.listenerCount(name) > before[at]).join());
      for (const name of ['SIGTERM', 'SIGINT']) tell(configure({ shutdownOn: [name], middleware: [recorder()] }));
      shutdown().then(tell).then(() => { configure(); emit(3000); process.exit(); });`);
    const always = 'exit,beforeExit,uncaughtExceptionMonitor';
    assert.deepEqual(parseLines(stderr), [`${always},SIGTERM`, `${always},SIGINT`, '']);
    assert.deepEqual(numbersIn(stdout), range(3000));
  });
});

describe('an entry inside an async middleware when the process ends', () => {
  const ENDINGS = {
    'process.exit()': 'process.exit()',
    'a crash': 'throw new Error("crash")',
    'having nothing to do': '',
  };

  for (const [name, ending] of Object.entries(ENDINGS)) {
    it(`by ${name} is written once, bare, censored and marked`, async () => {
      const { stdout, stderr } = await run(`const { redact } = require('logweir/middleware');
        const enrich = async (entry, next) => next((await (entry.message === 'last' || new Promise(() => {}))) && entry);
        configure({ fields: { service: 'shop' }, middleware: [enrich, redact()] });
        process.on('exit', () => log.info('last'));
        log.child({ user: 'ada' }).error('password=hunter2', { err: new Error('boom'), card: 4111 });
        ${ending}`);
      const [{ time, err, ...first }, last, ...more] = parseLines(stdout);
      assert.deepEqual(first, { level: 'error', logger: 'app', msg: 'password=[Redacted]', unfinished: true });
      assert.deepEqual([typeof time, err.message, last.msg, more], ['string', 'boom', 'last', []]);
      assert.doesNotMatch(stderr, /^logweir:/m);
    });
  }
});

describe('fake timers', () => {
  for (const order of ['before', 'after']) {
    it(`that are installed ${order} logweir is loaded do not stop a batch once they are gone`, async () => {
      const fake = `const { mock } = require('node:test'); mock.timers.enable();`;
      const { stdout } = await runScript(`${order === 'before' ? fake + PRELUDE : PRELUDE + fake}
        configure(); emit(3000); mock.timers.reset();
        setTimeout(() => {
          emit(3000);
          setInterval(() => stats().outputs[0].queued || process.kill(process.pid, 'SIGKILL') , 5);
        }, 20);`);
      assert.deepEqual(numbersIn(stdout.replace(/^[^{].*$/gm, '')), range(6000));
    });
  }
});

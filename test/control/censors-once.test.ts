import assert from 'node:assert/strict';
import { recorder } from '../../middleware/index.js';
import { levelHandler } from '../../src/control/index.js';
import { setUp, START } from '../support/logs.js';
import { failJob, kindWith, ownRecorder, servers } from './support.js';

/** A censor that leaves one more mark each time that a value passes it. */
function marking() {
  const censor = {
    key: (key) => key === 'pin',
    replacement: (value) => `${value}!`,
    text: (text) => text.replaceAll('alice', 'alice!'),
  };
  return { name: 'marking', start: (host) => void host.censor(censor) };
}

const marksIn = (value) => [...new Set(JSON.stringify(value).match(/(alice|four)!*/g))].sort();

describe('control: what it exposes passes the censor exactly once', () => {
  const { service, listen } = servers();
  const storyOf = async (client) => client.failures({ id: (await client.failures()).kinds[0].id });

  it('in stories, the names of kinds and the tail', async () => {
    const { client, logs } = await service({ middleware: [recorder(), marking()] });
    await client.tail();
    failJob(logs, 'no seat for alice', { pin: 'four' });
    assert.deepEqual(marksIn(await storyOf(client)), ['alice!', 'four!']);
    assert.deepEqual(marksIn(await client.tail()), ['alice!', 'four!']);
  });

  it('in stories from before and after a censor was added', async () => {
    const kept = recorder();
    const { client, logs, configure, advance } = await service();
    configure({ middleware: [kept] });
    advance(10_000);
    failJob(logs, 'alice came early', { pin: 'four' });
    configure({ middleware: [marking(), kept] });
    advance(10_000);
    failJob(logs, 'alice came late', { pin: 'four' });
    const { kinds } = await client.failures();
    assert.equal(kinds.length, 2);
    for (const { id } of kinds) assert.deepEqual(marksIn(await client.failures({ id })), ['alice!', 'four!']);
  });

  it("in the story of a user's middleware that does not censor", async () => {
    const line = { time: START, level: 'debug', logger: 'app', message: 'alice', fields: { pin: 'four' } };
    const { client } = await service({ middleware: [marking(), ownRecorder([kindWith({ name: 'alice' })], [line])] });
    assert.deepEqual(marksIn(await storyOf(client)), ['alice!', 'four!']);
  });

  it('in the status', async () => {
    const status = () => ({ pin: 'four', last: 'alice' });
    const { client, log } = await service({
      middleware: [marking(), { name: 'own', start: () => undefined, status }],
      outputs: [{ to: { name: 'disk', status, write: () => assert.fail('alice has no space') } }],
    });
    log.info('hello');
    await client.apply({ pattern: 'app', level: 'debug', where: { pin: 'four', user: 'alice' } });
    const { outputs, middleware, overrides } = await client.status();
    for (const part of [outputs, middleware, overrides]) assert.deepEqual(marksIn(part), ['alice!', 'four!']);
  });

  it('in errors', async () => {
    const { client } = await service({ middleware: [marking()] });
    await assert.rejects(client.reset('alice'), { code: 'no-match', message: 'no logger matches "alice!"' });
    const url = await listen(levelHandler({ logs: setUp({ middleware: [marking()] }).logs }));
    const response = await fetch(url, { method: 'PUT', body: '{"level":"alice"}' });
    assert.deepEqual(marksIn(await response.json()), ['alice!']);
  });
});

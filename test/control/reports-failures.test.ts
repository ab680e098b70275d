import assert from 'node:assert/strict';
import { recorder, redact } from '../../middleware/index.js';
import { START } from '../support/logs.js';
import { failJob, kindWith, ownRecorder, servers } from './support.js';

describe('control: failures', () => {
  const { service } = servers();
  const storyOf = async (client) => client.failures({ id: (await client.failures()).kinds[0].id });

  it('tells a service without a recorder from one without failures', async () => {
    const { client, configure } = await service();
    const none = { now: START, unreached: [], kinds: [], truncated: false };
    assert.deepEqual(await client.failures(), { ...none, recording: false });
    configure({ middleware: [recorder()] });
    assert.deepEqual(await client.failures(), { ...none, recording: true });
    assert.deepEqual(await client.failures({ id: 'unknown' }), { ...none, recording: true });
    await assert.rejects(client.failures({ id: 7 }), { code: 'invalid-params' });
  });

  it('lists the kinds by recent count, and keeps them out of the status', async () => {
    const { client, logs, advance } = await service({ middleware: [recorder()] });
    for (const order of [1, 2, 3]) failJob(logs, `order ${order} failed`);
    advance(600_000);
    failJob(logs, 'card declined');
    const { kinds, story } = await client.failures();
    assert.deepEqual(
      kinds.map(({ name, count, recent, firstAt }) => [name, count, recent, firstAt - START]),
      [
        ['app: card declined', 1, 1, 600_000],
        ['app: order * failed', 3, 0, 0],
      ],
    );
    assert.equal(story, undefined);
    assert.deepEqual(Object.keys((await client.status()).middleware[0]), ['name', 'status']);
  });

  it('gives the latest story of a kind, though the budget kept it out of the log', async () => {
    const { client, logs, lines } = await service({ middleware: [recorder()] });
    for (let order = 1; order <= 150; order++) failJob(logs, 'query failed', { order });
    const { kinds, story } = await storyOf(client);
    assert.ok(kinds[0].withheld > 0 && !lines().some(({ order }) => order === 150));
    assert.deepEqual(
      story.lines.map(({ level, message, fields }) => [level, message, fields.order]),
      [
        ['debug', 'working', 150],
        ['error', 'query failed', undefined],
      ],
    );
  });

  it('hides what the censor in force hides, though it came after the failure', async () => {
    const kept = recorder();
    const { client, logs, configure } = await service({ middleware: [kept] });
    failJob(logs, 'no seat for alice', { user: { email: 'a@example.org' }, password: 'hunter2' });
    configure({ middleware: [redact({ paths: ['user.email'], patterns: [/alice/] }), kept] });
    const result = await storyOf(client);
    assert.equal(result.story.lines.length, 2);
    assert.match(result.kinds[0].name, /^app: no seat for /);
    assert.doesNotMatch(JSON.stringify(result), /alice|example\.org|hunter2/);
  });

  it('counts a failure once when two recorders see it, and gives the fuller story', async () => {
    const { client, logs } = await service({ middleware: [recorder({ level: 'info' }), recorder()] });
    failJob(logs, 'query failed');
    const { kinds, story } = await storyOf(client);
    assert.deepEqual([kinds.length, kinds[0].count, kinds[0].recent, story.lines.length], [1, 1, 1, 2]);
  });

  it('reports a middleware that throws, and answers with the rest', async () => {
    const fault = () => assert.fail('a fault');
    const { client, errors } = await service({
      middleware: [
        { ...ownRecorder([]), name: 'one', failures: fault },
        { ...ownRecorder([kindWith({ count: 1n })]), name: 'two' },
        { ...ownRecorder([kindWith()]), name: 'three', story: fault },
      ],
    });
    const { kinds, story } = await client.failures({ id: 'k' });
    assert.deepEqual([kinds, story], [[kindWith()], undefined]);
    assert.deepEqual(
      errors.map(({ message }) => /middleware (\w+) threw/.exec(message)[1]),
      ['one', 'two', 'three'],
    );
  });

  it('bounds the kinds and the story, and still finds a kind that the list leaves out', async () => {
    const many = Array.from({ length: 1200 }, (_, recent) => kindWith({ id: `k${recent}`, recent }));
    const fields = { big: 1n, text: 'x'.repeat(10_000) };
    fields.self = { fields };
    const lines = many.map(({ id }) => ({ time: START, level: 'debug', logger: 'app', message: id, fields }));
    const { client } = await service({ middleware: [ownRecorder(many, lines)] });
    const { kinds, truncated } = await client.failures();
    assert.deepEqual([kinds.length, kinds[0].id, truncated], [1000, 'k1199', true]);
    const { story } = await client.failures({ id: 'k0' });
    assert.deepEqual([story.lines.at(-1).message, story.lines.length + story.omitted], ['k1199', 1200]);
    assert.ok(JSON.stringify(story.lines).length < 2 ** 20 + 1000);
  });
});

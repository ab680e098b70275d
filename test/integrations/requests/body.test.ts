import assert from 'node:assert/strict';
import fc from 'fast-check';
import { logRequests } from '../../../integrations/fetch/index.js';
import { setUp } from '../../support/logs.js';

/** The line for this body, if there is one. */
async function lineFor(body, option, level = 'debug') {
  const { logs, lines } = setUp({ level });
  const isForm = body instanceof FormData;
  const handler = async (request) => (await (isForm ? request.formData() : request.json()), new Response());
  const request = new Request('http://shop.test/', { method: 'POST', body: isForm ? body : JSON.stringify(body) });
  await logRequests(handler, { logs, body: option })(request);
  return lines().find(({ msg }) => msg === 'request body');
}

describe('the option body', () => {
  it('is off by default, and writes nothing above debug', async () => {
    assert.deepEqual(
      [await lineFor({ a: 1 }, undefined), await lineFor({ a: 1 }, true, 'info')],
      [undefined, undefined],
    );
  });

  it('hides the usual secrets even without redact', async () => {
    const { body, body_truncated } = await lineFor(
      { users: [{ name: 'a', newPassword: 'p' }], api_key: { id: 1 }, passenger: 2 },
      true,
    );
    assert.deepEqual(body, { users: [{ name: 'a', newPassword: '[Redacted]' }], api_key: '[Redacted]', passenger: 2 });
    assert.equal(body_truncated, undefined);
  });

  it('leaves out the whole of a text that does not fit, and goes on', async () => {
    const { body, body_truncated } = await lineFor({ image: 'x'.repeat(5000), name: 'a' }, true);
    assert.deepEqual([body, body_truncated], [{ image: '[Cut]', name: 'a' }, true]);
  });

  it("has a form's fields but not its files, and no body that is only text", async () => {
    const form = new FormData();
    form.set('name', 'a');
    form.set('photo', new Blob(['bytes']));
    assert.deepEqual((await lineFor(form, true)).body, { name: 'a', photo: '[Cut]' });
    assert.equal(await lineFor('password=p', true), undefined);
  });

  it('keeps any body near its size', async () => {
    const bodies = fc.array(fc.jsonValue({ stringUnit: 'grapheme' }), { maxLength: 60, size: 'max' });
    const fits = async (body) => Buffer.byteLength(JSON.stringify((await lineFor(body, 200)).body)) <= 200 + 32;
    await fc.assert(fc.asyncProperty(bodies, fits), { seed: 1, numRuns: 60 });
  });
});

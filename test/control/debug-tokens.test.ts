import assert from 'node:assert/strict';
import { KeyRing } from '../../src/control/signed/key-ring.js';
import { makeDebugToken, toDebugTokenCheck } from '../../src/util/debug-token.js';

const KEY = 'a key of more than sixteen bytes';
const OTHER_KEY = 'another key of as many bytes';
const NOW = Date.UTC(2026, 0, 1);
const MINUTE = 60_000;

describe('a debug token', () => {
  const holds = toDebugTokenCheck(KEY, 'debugKey');
  const token = makeDebugToken(KEY, NOW + 10 * MINUTE);
  const value = token.slice('logweir.debug='.length);

  it('holds until it expires', () => {
    assert.equal(holds(token, NOW), true);
    assert.equal(holds(token, NOW + 10 * MINUTE - 1), true);
    assert.equal(holds(token, NOW + 10 * MINUTE), false);
  });

  it('may end an hour ahead, by a clock that is a minute fast, and no later', () => {
    assert.equal(holds(makeDebugToken(KEY, NOW + 61 * MINUTE), NOW), true);
    assert.equal(holds(makeDebugToken(KEY, NOW + 61 * MINUTE + 1000), NOW), false);
  });

  it('is found wherever a baggage header may have it', () => {
    const expired = makeDebugToken(KEY, NOW - MINUTE);
    for (const header of [
      `a=1,${token},b=2`,
      `a=1;p=q , \tlogweir.debug = ${value} ;note`,
      `${expired},${expired},${token}`,
      `${encodeURIComponent('logweir.debug')}=${encodeURIComponent(value)}`,
      ['a=1', token],
    ]) {
      assert.equal(holds(header, NOW), true, String(header));
    }
  });

  it('is ignored when it is absent, changed, too long or part of another member', () => {
    for (const header of [
      undefined,
      null,
      '',
      'logweir.debug=',
      makeDebugToken(OTHER_KEY, NOW + MINUTE),
      token.replace(/=\d+/, `=${String(NOW / 1000 + 601)}`),
      token.slice(0, -1),
      `${token}0`,
      `x${token}`,
      `a=1;${token}`,
      `${token},a=${'x'.repeat(20_000)}`,
    ]) {
      assert.equal(holds(header, NOW), false, String(header).slice(0, 120));
    }
  });

  it('holds under any key of a list, with the white space that files add', () => {
    assert.equal(toDebugTokenCheck([OTHER_KEY, `${KEY}\n`], 'debugKey')(token, NOW), true);
  });

  it('signs nothing for the control service', () => {
    const [expiry = '', signature = ''] = value.split('.');
    const envelope = { payload: btoa(expiry), signature: Buffer.from(signature, 'hex').toString('base64') };
    assert.equal(new KeyRing(KEY, 'key').verify(envelope), undefined);
  });

  it('needs a good key, and a runtime with node:crypto', () => {
    assert.throws(() => toDebugTokenCheck('short', 'debugKey'), /debugKey must have at least 16 bytes, but has 5/);
    assert.throws(() => toDebugTokenCheck([], 'debugKey'), /debugKey is an empty list/);
    assert.throws(() => toDebugTokenCheck([KEY, 7], 'debugKey'), /debugKey\[1\] must be a string/);
    const original = Object.getOwnPropertyDescriptor(process, 'getBuiltinModule') ?? {};
    Object.defineProperty(process, 'getBuiltinModule', { value: undefined });
    try {
      assert.throws(() => toDebugTokenCheck(KEY, 'debugKey'), { name: 'ConfigError', message: /nodejs_compat/ });
    } finally {
      Object.defineProperty(process, 'getBuiltinModule', original);
    }
  });
});

import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { redact } from '../../middleware/index.js';
import { setUp } from '../support/logs.js';
import { PEM, TOKENS } from './redact-samples.js';
import { refuses } from './support.js';

const KEY = 'a made-up key for tests';
const hashed = (text) => `[Redacted:${createHmac('sha256', KEY).update(text).digest('hex').slice(0, 16)}]`;

function written(fields, options) {
  const { log, lines } = setUp({ middleware: [redact(options)] });
  log.info('line', fields);
  return Object.fromEntries(Object.entries(lines()[0]).slice(4));
}

const PERSONAL = [
  ...['ann@example.com', 'zoë.o+tag@mail.example.co.uk', 'ann%40example.com'],
  ...['4242'.repeat(4), '4242 '.repeat(4).trim(), ['3782', '822463', '10005'].join('-')],
  ...['192.0.2.1', '2001:db8::8a2e:370:7334', '2001:db8:0:0:0:0:2:1', 'fe80::1'],
];

describe('redact with personal', () => {
  it('hides e-mail addresses, card numbers and IP addresses, and only when asked', () => {
    for (const form of ['§', 'from §.', "to='§', n=1", '[§]:80', 'id:§']) {
      const list = PERSONAL.map((value) => form.replace('§', value));
      assert.deepEqual(
        written({ list }, { personal: true }).list,
        list.map(() => form.replace('§', '[Redacted]')),
      );
      assert.deepEqual(written({ list }, {}).list, list);
    }
  });

  it('leaves alone what only looks like them', () => {
    const list = [
      ...['4242424242424241', '1767225600000', 'order_4242424242424242', '0.4242424242424242'],
      ...['logweir@1.2.3', 'icon@2x.png', 'ssh://git@example.com/a', 'Chrome/120.0.0.0', '1.2.3.4.5', '999.1.1.1'],
      ...['10:20:30', 'aa:bb:cc:dd:ee:ff', 'Face::add', 'std::abc', 'at run (/app/a.js:1234:5)'],
    ];
    assert.deepEqual(written({ list }, { personal: true }).list, list);
  });
});

describe('redact with hash', () => {
  const options = { hash: KEY, personal: true, paths: ['user'] };
  const shape = (hide) => ({
    password: hide('hunter2'),
    token: hide(1234),
    user: hide('ann@example.com'),
    url: `redis://app:${hide('hunter2')}@cache?token=${hide(1234)}`,
    text: `${hide('ann@example.com')} sent {"password":"${hide('hunter2')}"} and ${hide(TOKENS[0])}`,
    argv: ['--token', hide(TOKENS[0])],
    pair: { name: 'privateKey', value: hide(PEM) },
    key: hide(PEM),
  });
  const expected = shape((value) => hashed(String(value)));

  it('gives a value the same hash as a field and inside text', () => {
    assert.deepEqual(
      written(
        shape((value) => value),
        options,
      ),
      expected,
    );
  });

  it('changes nothing the second time', () => {
    assert.deepEqual(written(expected, options), expected);
  });

  it('gives another hash with another key', () => {
    assert.notEqual(written({ token: 'a' }, { hash: `${KEY}!` }).token, hashed('a'));
  });

  refuses(redact, [
    [{ hash: 'short' }, /redact: hash must be a key of at least 16 characters/],
    [{ hash: KEY, censor: '*' }, /redact: censor must be left out/],
    [{ personal: 'yes' }, /redact: personal must be true or false/],
  ]);
});

import assert from 'node:assert/strict';
import { redact } from '../../middleware/index.js';
import { lazy } from '../../src/index.js';
import { setUp } from '../support/logs.js';
import { refuses, times } from './support.js';

const R = '[Redacted]';

/** The fields of the line that `fields` make. */
function written(fields, options = {}) {
  const { log, lines, errors } = setUp({ middleware: [redact(options)] });
  log.info('line', fields);
  assert.deepEqual(errors, []);
  return Object.fromEntries(Object.entries(lines()[0]).slice(4));
}

const each = (keys, value) => Object.fromEntries(keys.split(' ').map((key) => [key, value]));

describe('redact', () => {
  it('hides the usual keys, in any letter case and at the end of a longer one', () => {
    const keys =
      'password Password DB_PASSWORD passwd token refreshToken client_secret Authorization proxy-authorization cookie Set-Cookie apiKey X-Api-Key API_KEY secretAccessKey private_key credentials user[password]';
    assert.deepEqual(written(each(keys, 'hunter2')), each(keys, R));
  });

  it("hides Node's raw lists of headers whole, as values and in text", () => {
    const raw = ['Host', 'api', 'Cookie', 'sid=hunter2'];
    const fields = { response: { rawHeaders: raw, rawTrailers: raw }, text: JSON.stringify({ rawHeaders: raw, n: 1 }) };
    assert.deepEqual(written(fields), {
      response: each('rawHeaders rawTrailers', R),
      text: `{"rawHeaders":${R},"n":1}`,
    });
  });

  it('leaves innocent neighbours alone', () => {
    const keys =
      'token_count max_tokens tokenizer password_changed_at secretary author key cache_key monkey cookie_banner';
    assert.deepEqual(written(each(keys, 7)), each(keys, 7));
  });

  it('hides a value of any kind, at any depth, in lists and maps', () => {
    const deep = (leaf) => ({ a: { b: [{ c: { d: [leaf] } }] } });
    const fields = {
      ...deep({ password: 1234 }),
      map: new Map([['token', { id: 1 }]]),
      headers: new Headers({ cookie: 'a=b' }),
    };
    assert.deepEqual(written(fields), { ...deep({ password: R }), map: { token: R }, headers: { cookie: R } });
  });

  it('hides secrets of every layer, in errors and their causes, and in what is computed', () => {
    const setter = (entry, next) => (entry.set('later', { token: 'hunter2' }), next(entry));
    const { logs, log, sink } = setUp({ fields: { apiKey: 'hunter2' }, middleware: [redact(), setter] });
    const cause = Object.assign(new Error('postgres://app:hunter2@db refused'), { password: 'hunter2' });
    const err = Object.assign(new Error('failed', { cause }), { config: { headers: { Authorization: 'hunter2' } } });
    const fields = { err, lazy: lazy(() => ({ secret: 'hunter2' })), json: { toJSON: () => ({ token: 'hunter2' }) } };
    const child = log.child({ db: { password: 'hunter2' }, url: new URL('https://h/?token=hunter2') });
    // Often enough for the bound fields to be encoded once and reused.
    logs.withContext({ cookie: 'hunter2' }, () => times(20, () => child.error('Bearer hunter2', fields)));
    assert.equal(sink.texts.length, 20);
    for (const text of sink.texts) assert.deepEqual([text.includes('hunter2'), text.split(R).length - 1], [false, 12]);
  });

  it("hides them from middleware before it, and from a user's format, without touching the caller's object", () => {
    const seen = [];
    const spy = (entry, next) => (seen.push([entry.message, entry.get('user'), entry.hold().fields()]), next(entry));
    const outputs = [
      {
        to: { write: (line) => void seen.push(String(Buffer.from(line))) },
        format: (entry) => entry.get('user').password,
      },
    ];
    const { log } = setUp({ middleware: [spy, redact()], outputs });
    const user = Object.freeze({ password: 'hunter2' });
    log.info('token=abc', Object.freeze({ user }));
    assert.deepEqual(seen, [[`token=${R}`, { password: R }, { user: { password: R } }], `${R}\n`]);
  });

  it('adds keys, by their end or by a pattern, which keeps no state between them', () => {
    const keys = ['SSN', 'card-number', 'пароль', /^x-internal-/g];
    const hidden = 'ssn user_ssn cardNumber Пароль x-internal-a x-internal-b password';
    assert.deepEqual(written({ ...each(hidden, 1), ssn_checked: 1 }, { keys }), { ...each(hidden, R), ssn_checked: 1 });
  });

  it('adds paths', () => {
    const paths = ['user.email', 'cards[*].number', 'list[1]', 'headers["x.y"]', '*.pin'];
    const shape = (secret) => ({
      email: 'a',
      user: { email: secret, name: 'a', pin: secret },
      cards: [{ number: secret, kind: 'a' }, { number: secret }],
      list: ['a', secret],
      headers: { 'x.y': secret },
    });
    assert.deepEqual(written(shape('hunter2'), { paths }), shape(R));
  });

  it('adds patterns, in short and long text', () => {
    const patterns = [/\b\d{4}-\d{4}\b/, /pin (?<secret>\d+)/y];
    const long = 'x'.repeat(200);
    assert.deepEqual(written({ a: '1234-5678 and 1111-2222', b: `${long} pin 42`, token: 1 }, { patterns }), {
      a: `${R} and ${R}`,
      b: `${long} pin ${R}`,
      token: R,
    });
  });

  it("takes another censor's text, or a function of the value and its key", () => {
    const fields = { token: 'abcdef', url: '/?token=abcdef' };
    assert.deepEqual(written(fields, { censor: '$&*' }), { token: '$&*', url: '/?token=$&*' });
    assert.deepEqual(written(fields, { censor: '' }), { token: '', url: `/?token=${R}` });
    assert.deepEqual(written(fields, { censor: (value, key) => `${key} …${value.slice(-2)}` }), {
      token: 'token …ef',
      url: `/?token=${R}`,
    });
  });

  it('still hides a value when the function throws', () => {
    const { log, lines, errors } = setUp({ middleware: [redact({ censor: (value) => value.slice(-2) })] });
    log.info('line', { password: 1234 });
    assert.deepEqual([lines()[0].password, errors.length], [R, 1]);
  });

  refuses(redact, [
    [['password'], /redact: the options must be an object/],
    [{ remove: true }, /redact: unknown option "remove"/],
    [{ keys: 'ssn' }, /redact: keys must be a list/],
    [{ keys: ['-'] }, /keys\[0\] must be a key's name/],
    [{ keys: ['*.ssn'] }, /belongs in paths/],
    [{ paths: ['a..b'] }, /paths\[0\] must be a path/],
    [{ paths: ['a', 'a[b'] }, /paths\[1\] must be a path/],
    [{ patterns: ['\\d+'] }, /patterns\[0\] must be a regular expression/],
    [{ censor: 1 }, /redact: censor must be a string or a function/],
  ]);
});

import assert from 'node:assert/strict';
import { redact } from '../../middleware/index.js';
import { duration, lazy } from '../../src/index.js';
import { asConsole } from '../../src/index.js';
import { setUp } from '../support/logs.js';
import { times } from './support.js';

const R = '[Redacted]';
const SECRET = 'hunter2';

/** The fields of a call's line, which must be the same when the entry is held first. */
function written(...args) {
  const [direct, held] = [[], [(entry, next) => next(entry.hold())]].map((more) => {
    const { log, lines, errors } = setUp({ middleware: [redact(), ...more] });
    log.info(...args);
    assert.deepEqual(errors, []);
    return Object.fromEntries(Object.entries(lines()[0]).slice(4));
  });
  assert.deepEqual(held, direct);
  return direct;
}

/** `make` puts a secret into fields, and just that must be hidden, at the top and further down. */
function hides(make) {
  assert.deepEqual(written('line', make(SECRET)), make(R));
  assert.deepEqual(written('line', { list: [make(SECRET)] }), { list: [make(R)] });
}

const keeps = (fields) => assert.deepEqual(written('line', fields), fields);

describe('redact', () => {
  it('hides the private members of a JSON Web Key', () => {
    hides((secret) => ({ kty: 'RSA', n: 'modulus', e: 'AQAB', d: secret, p: secret, q: secret, qi: secret }));
    keeps({ q: 'shoes', d: 'today' });
  });

  it('hides short names, and names with a suffix', () => {
    const keys =
      'DB_PASS smtpPass pwd jwt auth passwordConfirm password2 accessTokens SecretString privateKeyPem MAIL_KEY';
    hides((secret) => Object.fromEntries(keys.split(' ').map((key) => [key, secret])));
    hides((secret) => ({ auth: { user: 'ann', pass: secret } }));
    assert.deepEqual(written('line', { DB_PASS: 123456, resetToken: 123456 }), { DB_PASS: R, resetToken: R });
  });

  it('keeps a yes or no, a measurement, and an error about a secret', () => {
    keeps({ hasPassword: false, USE_TOKEN: 'true', token: null, credentials: 'include', auth: 'basic', PWD: '/srv' });
    keeps({ timeToFirstToken: 231, costPerToken: 0.002, msPerOutputToken: '12ms', cookies: 3, pass: 2, bypass: 'a' });
    keeps({ tokens: { input: 5 }, metric: { name: 'timeToFirstToken', value: 231 } });
    assert.deepEqual(written('line', { timeToFirstToken: duration(231) }), { timeToFirstToken: 231 });
    assert.equal(
      written('line', { errors: { password: new Error('too short') } }).errors.password.message,
      'too short',
    );
  });

  it("hides whatever is under the user's own keys and paths, or another censor's", () => {
    const other = { name: 'other', start: (host) => void host.censor({ key: (key) => key === 'hasToken' }) };
    const { log, lines } = setUp({ middleware: [redact({ keys: ['ill'], paths: ['hasSecret'] }), other] });
    log.info('line', { ill: true, hasToken: true });
    log.info('line', { hasSecret: true });
    assert.deepEqual([lines()[0].ill, lines()[0].hasToken, lines()[1].hasSecret], [R, R, R]);
  });

  it('hides the value of a pair', () => {
    hides((value) => ({ name: 'DB_PASSWORD', value }));
    hides((Value) => ({ tag: { Value, Key: 'api-key' } }));
    hides((input) => ({ path: ['user', 'password'], input }));
    hides((value) => ({ cookie_jar: [{ name: 'sid', value, httpOnly: true }] }));
    hides((value) => ({
      pairs: [
        ['Host', 'api'],
        ['Cookie', value],
      ],
    }));
    hides((value) => ({ headers: ['Host', 'api', 'X-Api-Key', value] }));
    keeps({ name: 'PORT', value: '80', request: { path: '/oauth/token', data: 'a', value: 'b' } });
    keeps({ required: ['password', 'email', 'token', 'name'], path: ['secrets', 0] });
  });

  it('hides arguments of a command', () => {
    hides((secret) => ({ argv: ['deploy', '--token', secret, '--password', '--region', 'eu'] }));
    hides((secret) => ({ command: 'mysql', args: ['-u', 'root', `-p${secret}`] }));
    hides((secret) => ({ cmd: ['curl', '-u', `ann:${secret}`] }));
    hides((secret) => ({ name: 'auth', args: ['app', secret] }));
    keeps({ cmd: ['mkdir', '-p', 'a'], args: ['docker', '-u', 'node:node'], argv: ['--no-password', 'db1'] });
  });

  it('hides the arguments of a format string that stand for secrets', () => {
    assert.deepEqual(written('%s has password: %s', 'ann', SECRET), { args: ['ann', R] });
    assert.deepEqual(written('redis://%s:%s@%s', 'app', SECRET, 'cache'), { args: ['app', R, 'cache'] });
    for (const text of ['Bearer %s', 'token=%s', 'password %s', 'password:']) {
      assert.deepEqual(written(text, SECRET), { args: [R] });
    }
    assert.deepEqual(written('update u set password = ?', [SECRET]), { args: [[R]] });
  });

  it("hides a statement's parameters that stand for secrets", () => {
    hides((secret) => ({ sql: 'update u set password=$2 where id=$1', params: [7, secret] }));
    hides((secret) => ({ sql: 'update u set name = ?, password = crypt(?) where id = ?', values: ['a', secret, 7] }));
    hides((b) => ({ query: 'insert into u (name, token) values (:a, :b)', replacements: { a: 'ann', b } }));
    hides((it) => ({ text: 'insert into u (secret, n) values (?, ?), (?, ?)', bindings: [it, 1, it, 2] }));
    assert.deepEqual(written('line', { sql: 'set password = ?', params: lazy(() => [SECRET]) }).params, [R]);
  });

  it('sees all of an entry at its top, in any order and through get', () => {
    hides((value) => ({ value, name: 'DB_PASSWORD' }));
    hides((secret) => ({ [`redis://:${secret}@cache`]: 1 }));
    const seen = [];
    const { log } = setUp({ middleware: [redact(), (entry) => void seen.push(entry.get('args'))] });
    log.info('password: %s', SECRET);
    assert.deepEqual(seen, [[R]]);
  });

  it('judges a bound value anew on each line', () => {
    const { log, lines } = setUp({ middleware: [redact()] });
    const child = log.child({ params: [SECRET] });
    times(30, () => child.info('set name = ?'));
    child.info('set password = ?');
    assert.deepEqual([lines()[29].params, lines()[30].params], [[SECRET], [R]]);
  });

  it('hides secrets in keys, and keeps such keys apart', () => {
    const pools = new Map(['a1', 'b2'].map((password, index) => [`postgres://app:${password}@db`, index]));
    const name = `postgres://app:${R}@db`;
    assert.deepEqual(written('line', { pools }), { pools: { [name]: 0, [`field_1_${name}`]: 1 } });
  });

  it("shows a released censor no keys, and hides a value when a censor's review throws", () => {
    const review = () => assert.fail('review');
    const censors = [{ text: (text) => text.toUpperCase() }, { reviews: (key) => key === 'odd', review }];
    const start = (host) => censors.forEach((censor) => host.censor(censor));
    const { log, lines, errors } = setUp({ middleware: [{ name: 'own', start }] });
    log.info('line', { user: { name: 'ann', odd: 1 } });
    assert.deepEqual(lines()[0].user, { name: 'ANN', odd: R.toUpperCase() });
    assert.match(errors[0].message, /a censor threw/i);
  });

  it('hides secrets in output that is written as base64, and leaves other bytes alone', () => {
    const image = Buffer.from(Array.from({ length: 64 }, (_, index) => index));
    const { stderr, body } = written('line', { stderr: Buffer.from(`é password=${SECRET}\n`), body: image });
    assert.deepEqual([String(Buffer.from(stderr, 'base64')), body], [`é password=${R}\n`, image.toString('base64')]);
  });
});

describe('redact, behind asConsole', () => {
  it('hides the whole of a value that a format string or the text before it names', () => {
    const { log, messages } = setUp({ middleware: [redact()] });
    const console = asConsole(log);
    console.log('password=%s done', 'my secret');
    console.log('user', 'Ann Lee', 'password:', 'my secret', 'and more');
    console.log('%s has no password', 'Ann Lee');
    assert.deepEqual(messages(), [
      'password=[Redacted] done',
      'user Ann Lee password: [Redacted] and more',
      'Ann Lee has no password',
    ]);
  });
});

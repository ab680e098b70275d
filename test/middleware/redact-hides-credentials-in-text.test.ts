import assert from 'node:assert/strict';
import fc from 'fast-check';
import { redact } from '../../middleware/index.js';
import { SECRET_NAMES } from '../../middleware/redact/secret-names.js';
import { setUp } from '../support/logs.js';

const R = '[Redacted]';

function censorOf(options = {}) {
  let censor;
  redact(options).start({ censor: (given) => (censor = given) });
  return censor;
}

/** `§` is where the secret stands. */
const FORMS = [
  'Bearer §',
  'sent bearer § to the API',
  'BEARER §',
  'GET / HTTP/1.1\r\nAuthorization: Bearer §\r\nHost: api\r\n',
  'authorization: Basic § failed with 401',
  'Proxy-Authorization: §\nHost: api',
  'curl -H "Authorization: Token §" https://api',
  'X-Api-Key: §\r\nAccept: */*',
  'Cookie: §\r\nHost: api',
  'postgres://user:§@host:5432/db',
  'redis://:§@cache and amqp://guest:§@queue',
  'smtp://me@example.com:§@mail',
  'https://x-access-token:§@github.com/a/b',
  '/cb?token=§',
  '/cb?a=1&access_token=§&b=2#top',
  '/cb?API_KEY=§#top',
  '/maps?key=§&sig=§&X-Amz-Signature=§',
  'user%5Bpassword%5D=§&user[password]=§&name=ann',
  'Server=db;Pwd=§;User Id=ann;Password=§;',
  'login failed, password=§, user=ann',
  'run --db-password=§ --verbose',
  'password = § (stored)',
  'password            = §',
  'password\t=\t§',
  'password:            §',
  'client secret: §',
  'api key: §',
  'token: §',
  '{"user":"ann","password":"§","n":1}',
  '{"token": §, "n": 1}',
  '{"body":"{\\"apiKey\\":\\"§\\",\\"n\\":1}"}',
  "{ refreshToken: '§', 'x-api-key' => '§' }",
];

const INNOCENT = [
  'missing bearer token',
  'Bearer token is missing.',
  'WWW-Authenticate: Bearer realm="api"',
  'the bearer of bad news',
  'Basic authentication, Basic Features and Basic plan',
  'invalid token: expired',
  'POST /oauth/token: 401',
  'token_count=5&max_tokens=9&sort_key=name',
  'token= next=1',
  'password reset for ann@example.com',
  'http://host:8080/users/ann@example.com',
  'http://[::1]:80?to=ann@example.com',
  'ssh://git@example.com:22/repo',
  'https://registry.example.com/@scope/name',
  'at verify (file:///app/node_modules/@auth/token.js:12:3)\n    at run (node:internal/main:1:2)',
];

describe('redact, in text,', () => {
  const { text, hints } = censorOf();

  for (const form of FORMS) {
    it(`hides the credential and keeps the rest of ${JSON.stringify(form)}`, () => {
      const { log, lines } = setUp({ middleware: [redact()] });
      const given = form.replaceAll('§', 'hunter2-x.Y_z');
      const padding = `${'é'.repeat(100)} `;
      log.info(given, { short: given, long: padding + given });
      const [{ msg, short, long }] = lines();
      const expected = form.replaceAll('§', R);
      assert.deepEqual([msg, short, long], [expected, expected, padding + expected]);
    });
  }

  it('hides the whole of a credential that holds punctuation', () => {
    for (const [given, expected] of [
      ['mysql://root:p@ss:w0rd@db/x', `mysql://root:${R}@db/x`],
      ["['Authorization', 'Basic aHVudGVyMg==']", `['Authorization', 'Basic ${R}']`],
      ['mysql://root:pa/s#s@db/x', `mysql://root:${R}@db/x`],
      [`https://${'a1'.repeat(16)}@errors.example.com/1`, `https://${R}@errors.example.com/1`],
      ["password=it's&a;b,c) next", `password=${R}) next`],
      ['{"password":"a \\" b\\\\","n":1}', `{"password":"${R}","n":1}`],
      ['{\\"secret\\":\\"a \\\\\\" b\\",\\"n\\":1}', `{\\"secret\\":\\"${R}\\",\\"n\\":1}`],
      [
        '{"set-cookie":["a=]","b={"],"credentials":{"id":{"k":1}},"n":1}',
        `{"set-cookie":${R},"credentials":${R},"n":1}`,
      ],
      ['Cookie: a=1; b="2"; c=3\nHost: api', `Cookie: ${R}\nHost: api`],
      ['Authorization: Digest username="ann", response="abc"\nHost: api', `Authorization: ${R}\nHost: api`],
      ['private_key="line one\nline two', `private_key="${R}`],
    ]) {
      assert.equal(text(given), expected);
    }
  });

  it('leaves innocent text alone', () => {
    assert.deepEqual(INNOCENT.map(text), INNOCENT);
  });

  it('knows the keys that were added', () => {
    const { log, messages } = setUp({ middleware: [redact({ keys: ['pinCvv'] })] });
    log.info('/pay?pin_cvv=123&n=1');
    assert.deepEqual(messages(), [`/pay?pin_cvv=${R}&n=1`]);
  });

  it('finds every name in every spelling, before every closer and sign', () => {
    const keys = ['q', 'pin2', 'clé', 'año', 'пароль'];
    const { log, messages } = setUp({ middleware: [redact({ keys })] });
    const starts = [...SECRET_NAMES, ...keys]
      .flatMap((name) => ['', '-', '_', '.', ' '].map((separator) => name.slice(0, -1) + separator + name.slice(-1)))
      .flatMap((name) => ['', '"', "'", '\\"', ']', '%5d', ' ', '" '].map((closer) => name + closer))
      .flatMap((name) => [`${name}=`, `${name}:`])
      .concat('pwd=', 'pw_d=', 'signature=', '?key=', '&sig=', '?auth=', '?pass=', '?jwt=')
      .flatMap((start) => [start, start.toUpperCase()]);
    for (const start of starts) log.info(`${start}hunter2`);
    assert.deepEqual(
      messages(),
      starts.map((start) => start + R),
    );
  });

  it('has hints that ordinary messages and ids lack', () => {
    const ordinary = [
      'order found',
      'user logged in',
      '/api/users/42',
      'ann@example.com',
      '2026-01-01T10:20:30Z',
      'GET',
    ];
    assert.deepEqual(
      ordinary.filter((one) => hints.some((hint) => one.includes(hint))),
      [],
    );
  });

  const pieces = fc.constantFrom(
    ...'password Token TOKEN secret apiKey Cookie authorization pwd key sig Bearer bearer BEARER Basic a 1 %5D ://'.split(
      ' ',
    ),
    ...` =:@/?&#;,"'\\[]{}>\n-*`,
    ...['=', ':', ': ', ' ', 'Basic dTpwdw==', R],
  );
  const soup = fc.array(pieces, { maxLength: 14, size: 'max' }).map((parts) => parts.join(''));

  it('changes no text that lacks a hint', () => {
    const property = fc.property(soup, (given) => text(given) === given || hints.some((hint) => given.includes(hint)));
    fc.assert(property, { seed: 1, numRuns: 20_000 });
  });

  it('finds a credential whatever innocent text surrounds it, on the fast path too', () => {
    const around = fc.oneof(fc.stringMatching(/^[a-z0-9 =:@/&.-]{0,30}$/), fc.constantFrom(...INNOCENT));
    const secret = fc.stringMatching(/^[A-Za-z0-9_-]{0,20}$/).map((tail) => `Zq9x${tail}`);
    const { log, sink } = setUp({ middleware: [redact()] });
    const property = fc.property(around, fc.constantFrom(...FORMS), secret, around, (before, form, value, after) => {
      log.info(`${before} ${form.replaceAll('§', value)} ${after}`);
      return !sink.texts.pop().includes('Zq9x');
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });

  for (const options of [
    {},
    { censor: '***' },
    { censor: 'token: "x y" a://b:c@d' },
    { patterns: [/[A-Z][a-z]+/, /\d*/] },
  ]) {
    it(`changes nothing the second time, with ${JSON.stringify(options)}`, () => {
      const once = censorOf(options).text;
      fc.assert(
        fc.property(soup, (given) => once(once(given)) === once(given)),
        { seed: 1, numRuns: 5000 },
      );
    });
  }

  const units = [
    'a',
    ' ',
    ':',
    '\\',
    '"',
    ')',
    ',',
    '@',
    'a:',
    '://',
    '://a:',
    '://a:/',
    'bearer ',
    'token: a ',
    'token=',
    `${' '.repeat(64)}=`,
    '&a',
    '[',
    '\\"',
  ];

  for (const start of ['', 'a://u:', 'password=', 'password="', 'secret: [', '?token=', 'Bearer ', 'Basic ']) {
    it(`gets through 256 KB of each repeated piece after '${start}', which would time out in quadratic time`, () => {
      for (const unit of units) assert.ok(text(`${start}${unit.repeat(2 ** 18 / unit.length)}x @ ://`).length > 0);
    });
  }
});

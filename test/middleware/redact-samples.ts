// Made-up tokens are put together here at run time, so that no scanner finds one in the source.
const filler = (length) => 'Zq9xA1b2C3d4'.repeat(9).slice(0, length);
const pem = (kind, body) => ['BEGIN', 'END'].map((word) => `-----${word} ${kind} KEY-----`).join(`\n${body}\n`);

export const PEM = pem('RSA PRIVATE', `${filler(64)}\n${filler(20)}==`);
export const PUBLIC_PEM = pem('PUBLIC', 'MCowBQYDK2VwAyEA');

export const TOKENS = [
  ...'ghp_ ghs_ github_pat_ glpat- sk_live_ rk_test_ whsec_ shpat_ xoxb- sk- sk-proj- sk-ant- AIza ya29. hvs. npm_ hf_'
    .split(' ')
    .map((prefix) => prefix + filler(36)),
  ['AK', 'IA', filler(16).toUpperCase()].join(''),
  ['SG', filler(22), filler(43)].join('.'),
  ['{"alg":"HS256"}', '{"sub":"1"}', filler(32)].map((part) => Buffer.from(part).toString('base64url')).join('.'),
];

/** `§` is where the secret stands. */
export const FORMS = {
  'an environment': [
    'HOME=/root\nDB_PASS=§\nSTRIPE_KEY=§\nSECRET_KEY_BASE=§\nPWD=/srv/app',
    'export MYSQL_PWD="§"',
    'PGPASSWORD=§ psql -h db',
    "{ SMTP_PASS: '§', API_KEY_2: '§' }",
    '//registry.example.com/:_authToken=§',
  ],
  'a connection string': [
    'AccountName=a;AccountKey=§;EndpointSuffix=example.net',
    'Endpoint=sb://bus/;SharedAccessKeyName=root;SharedAccessKey=§',
    'host=db user=app password=§ sslmode=require',
    'mongodb+srv://app:§@a.example.net,b.example.net/shop',
    'jdbc:sqlserver://db:1433;user=app;password=§;encrypt=true',
    'jdbc:oracle:thin:app/§@db:1521/shop',
    'app:§@tcp(db:3306)/shop',
    'cache:6380,password=§,ssl=True',
  ],
  'a command line': [
    'deploy --token § --region eu',
    'keytool -password "§" -list',
    'mysql -u root -p§ shop',
    'curl -s -u ann:§ https://api',
    'curl --user "ann:§" https://api',
    'sshpass -p § ssh db',
    'redis-cli -h cache -a § ping',
    'docker login -u ann -p § registry',
    'java -Ddb.password=§ -jar app.jar',
    'openssl rsa -passin pass:§ -in a.pem',
    'curl -H "Cookie: §" https://api',
    'machine api login ann password §',
  ],
  'a pair': [
    '[{"name":"DB_PASSWORD","value":"§"},{"name":"PORT","value":"80"}]',
    '- name: API_TOKEN\n  value: §\n- name: PORT',
    "[ 'x-api-key', '§' ]",
    '["deploy","--token","§","--fast"]',
    '<add key="Password" value="§"/>',
  ],
  'URL-encoded text': [
    '/login?next=%2Fcb%3Faccess_token%3D§%26page%3D2&x=1',
    'next=%252Fcb%253Ftoken%253D§%2526page',
    'body=%7B%22password%22%3A%22§%22%7D',
    'url=postgres%3A%2F%2Fapp%3A§%40db',
  ],
  XML: ['<user>ann</user><password>§</password>', '<wsse:Password Type="text">§</wsse:Password>'],
  'the next line': ['password:\n  §\nuser: ann', 'Password:\r\n§', '{"token":\n  "§",\n"n": 1}'],
  SQL: [
    "UPDATE u SET `password` = '§' WHERE id = 1",
    "insert into u (name, password, age) values ('a, b', '§', 3), (lower('C'), '§', 4) returning id",
    "CREATE USER ann IDENTIFIED BY '§'",
    "ALTER ROLE ann WITH PASSWORD '§' VALID UNTIL 'infinity'",
  ],
  "a library's message": [
    '"password" with value "§" fails to match the required pattern',
    'password: Path `password` (`§`) is shorter than the minimum',
    'Cast to Number failed for value "§" (type string) at path "password"',
    'Key (token)=(§) already exists.',
    "Duplicate entry '§' for key 'users.users_token_unique'",
  ],
};

/** Secrets with spaces or punctuation, or over several lines. */
export const WHOLE = [
  ['Server=a;Password=§;User=b', 'my long, odd secret'],
  ['Password=§;', 'my secret'],
  ['password=§', '12:34abc'],
  ['Cookie: §', 'theme; sid=abc'],
  ['{ secret: § }', '<Buffer 53 33 43>'],
  ['credentials=§ loaded', 'Login(user=a, key=b)'],
  ['Password=§;Server=a', 'my secret'],
  ['Driver=x;Pwd=§;Uid=b', '{a;b c}'],
  ['A=1\nDB_PASSWORD=§\nB=2', 'correct horse battery'],
  ['user: ann\npassword: §\nport: 1', 'correct horse battery'],
  ['postgres://a:§@db/x', '12#secret'],
  ["set password = '§', n = 1", "it''s secret"],
  ['password = """§"""', 'secret'],
  ['private_key: §\nport: 1', '|\n  line one\n  line two'],
  ["{ secret: '§', n: 1 }", "line one\\n' +\n    'line two"],
  ['<secret>§</secret>', '<![CDATA[a<b]]>'],
  ['key § loaded', PEM],
  ['PRIVATE_KEY=§\nPORT=1', PEM],
  ['{"key":"§"}', PEM.replaceAll('\n', '\\n')],
  ['bad key §', PEM.slice(0, 80)],
  ['https://hooks.slack.com/services/§ failed', `T0/B0/${filler(24)}`],
  ['https://api.telegram.org/bot1234567:§ failed', filler(35)],
];

export const DIAGNOSTICS = [
  'failed to load credentials: ENOENT: no such file',
  'could not set cookie: headers already sent, order 42',
  'Missing secret: STRIPE_KEY is not set',
  'Failed to refresh access token: TypeError: fetch failed',
  'wrong password: try again',
  'arn:aws:secretsmanager:eu-west-1:123456789012:secret:prod/db denied',
  "Unexpected token: ' at line 3",
  "Unexpected token: '}'",
  "Access denied for user 'ann' (using password: YES)",
  'ER_DUP_KEY: Cannot write',
  'timeToFirstToken=231 cost_per_token=0.002 hasPassword=false pass=2 bypass=cache',
  '{"hasToken":true,"token":null,"credentials":"include"}',
  'auth: user42 logged in',
  'PASS: test/login.test.js',
  'PWD=/home/ann OLDPWD=/srv CACHE_KEY=orders:1',
  'password: %s, token=${token}',
  'update u set password = $1, token = ? where secret = :secret',
  'usage: deploy --token <token> --password-stdin --no-password host',
  '--token is required',
  'docker run -u 1000:1000 -p 80:80 app && mkdir -p a/b',
  'Failed password for root from 10.0.0.1 port 22',
  'password:\nuser: ann',
  'DB_PASSWORD=\nDB_USER=ann',
  'Key (email)=(ann@example.com) already exists.',
  'commit 6df7ff3a9c1e4b2d8f0a7c5e3b1d9f8a6c4e2b0d, request 0b8f6c1e-52d7-4c1a-9e3b-7a5d2f4c8e10',
  'npm_config_global_prefix sk-learn-model-selection task-0123456789abcdefghij0123456789abcdef',
  'at load (/app/lib/credentials:12:3)',
  '"node_modules/cookie": { "version": "0.7.1" }, "cookie": "^0.7.1"',
  '{"required":["password","email"],"type":"password","line1":"a"}',
  PUBLIC_PEM,
];

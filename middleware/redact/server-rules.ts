// Rules for text that only a server meets. They stay linear as those in shapes.ts do, and need their clues in clues.ts.

/** More of `SHAPES`. */
export const SERVER_SHAPES: readonly RegExp[] = [
  // Tokens of registries and other services, which no page holds.
  /(?<=^|[^\w-]|%\w\w|\\n)(?:dckr_pat_|glsa_|sb_secret_|lin_api_|xapp-\d-|pypi-AgE|tskey-[a-z]{3,8}-|(?:gsk|ntn)_[a-zA-Z\d]{16})[\w-]{20,}/g,
  // A URL in JSON whose slashes are escaped, as PHP writes it.
  /:\\\/\\\/[\w.-]{0,64}:(?<secret>[^\s"/]{1,256})(?=@)/g,
];

/** More of `PLACES`. */
export const SERVER_PLACES: readonly (readonly [place: RegExp, value?: RegExp])[] = [
  [/ -(?:P (?<=(?:sqlcmd|mosquitto_[ps]ub) .{1,200})|w (?<=\bldap[a-z]{3,6} .{1,200})|p (?<=az login .{1,200}))(?!-)/g],
  [/aws_secret_access_key (?=[\w/+]{16})/g],
  // "invalid token …", where the next word is too long and too mixed to be a name, an id or a hash.
  [/\b[Tt]oken (?:is:? )?(?=['"]?(?=[\w-]{0,64}[a-z]\d+[A-Z]|[\w-]{0,64}[A-Z][a-z]?\d+[a-z])[\w+/-]{20})/g],
  // A field of a multipart form.
  [/"\r\n\r\n(?<=; name="([\w.-]{1,64})"\s{4})/g, /.*/y],
];

/** Values whose end is plain from their surroundings. Each pattern reads from the sign to that end. */
export const SERVER_VALUES: readonly RegExp[] = [
  // A variable alone on its line.
  /(?<=^[A-Z]{1,32}_\w{1,64})=(?:(?![,;&n][A-Z_]{3,32}=)\S){1,256}$/my,
  // A variable or curl's login inside quotes.
  /(?:(?<=["'][A-Z_]{1,64})=| -(?:u|-user) ["'])[^"'=\n]{1,256}(?=["'](?:[\s,\]]|$))(?<!\\)/y,
  // Cookies with no space between them.
  /(?<=ookie)=\w{1,256}=[^\s"]+/y,
];

/** More of `SENTENCES`: what systems and their tools write after a word that happens to name a secret. */
export const SERVER_SENTENCES: readonly RegExp[] = [
  // A Debian package and its architecture, a host and its port, and a route and its status.
  /:(?:all|any|amd64|arm64|armel|armhf|i386|ppc64el|riscv64|s390x)(?![^\s,)])/y,
  /(?<=:\/\/[\w.-]{1,64}):\d{2,5}(?![^\s/,"'])|(?<=(?:GET|POST|PUT|PATCH|DELETE) \/\S{1,256}): [1-5]\d\d(?!\S)/y,
  // The program passwd, by itself and through PAM.
  /(?<=pam_\w{1,32}\(passwd):|(?<=(?:^|\s)passwd): (?:password|Authentication|user) [a-z']/y,
  // Why something failed.
  /: (?:[Pp]ermission denied|Operation not|No such|[Cc]onnection re[fs]|time(?:out after|d out)|(?:denied|granted|failed) (?:for|to|by) |set [A-Z]+_[A-Z])/y,
  // Android's handles, a join on a column, and a sentence about a flag.
  /(?<=[Tt]oken)=(?:\w{0,32}Token\{[\da-f]{6,8} |android\.os\.)|(?<=\w\.(\w{1,64}) )= \w{1,64}\.\1\b|(?<= )(?:option|flag|argument)(?!\S)/y,
];

import { SERVER_PLACES, SERVER_SHAPES } from './server-rules.js';

// To stay linear, each pattern reads either a bounded distance or characters that no other attempt reads again.

/** Secrets that are known by their look or their place. Each match is one, or ends in one as the group `secret`. */
export const SHAPES: readonly RegExp[] = [
  // A private key in PEM. One that was cut short ends with the text, or where a stack begins. A sentence
  // may name its first line.
  /-----BEGIN[\w %+]{1,32}PRIVATE(?! KEY-----\W? [a-z]{1,16} )[^]*?(?:-----END[\w %+]*-----|(?=\n {4}at )|$)/g,
  // `://user:password@`. The second form is a password with a `/`, `?` or `#` that should have been escaped, which is
  // told from a port and a path by not being a number. Each attempt stops at the next `://`.
  /:\/\/[^\s:/?#["]*:(?<secret>[^\s/?#"]+(?=@)|(?!\d+(?:[/,]|\?[\w.-]*=))(?:[^\s@":]|:(?!\/\/)){1,256}(?=@))/g,
  // `://token@`, where the user's name is too long to be a name.
  /:\/\/(?<secret>[\w-]{24,256})(?=@)/g,
  // The same URL-encoded, Oracle's `thin:user/password@`, and Go's `user:password@tcp(`.
  /(?:%2F%2F[\w.-]{0,64}%3A|(?:thin:|sqlplus )\w{1,64}\/|:(?=[^\s:]{1,64}@tcp\())(?<secret>[^\s/]{1,64}?)(?=@|%40)/gi,
  // Tokens with their issuer's prefix, and JWTs.
  /(?<=^|[^\w-]|%\w\w|\\n)(?:(?:gh[pousr]_|github_pat_|glpat-|[sr]k_(?:live|test)_|whsec_|shpat_|xox[abeprs]-|sk-(?:proj|ant)-|GOCSPX-|AIza|ya29\.|hvs\.|SG\.[\w-]{16,32}\.|(?:npm_|hf_|sk-)[a-zA-Z\d]{16})[\w-]{14,}|A[KS]IA[A-Z\d]{16}\b|eyJ[\w-]{8,}(?:\.\.?[\w-]+){1,4})/g,
  // Webhooks and bots, whose address is the secret.
  /(?:slack\.com\/services\/|\/webhooks\/\d{16,32}\/|\/bot\d{1,12}:)(?<secret>(?<=:)[\w-]{20,}|[\w/-]{20,})/g,
  // The words after "bearer" that are left out make it a sentence or a challenge.
  /\b(?<!type=)(?:[Bb]earer|BEARER)(?: {1,8}|%20)(?!(?:[Tt]okens?|auth[a-z]*|scheme|header|realm|error|credentials?|of|is|f?or|and|%s)(?:[\s,;:="')]|\.?$|\. ))(?<secret>[\w.~+/=|:%-]+(?:[!#$*@][\w!#$*@.~+/=|:%-]+)?)/g,
  // Base64 that is no plain word, as in a list of raw headers, where no name stands before it.
  /\bBasic (?![A-Z]?[a-z]+\b)(?=(?:[A-Za-z\d+/=]{4}){2,256}(?![\w+/=]))(?<secret>[A-Za-z\d+/=]+)/g,
  // PostgreSQL's row has no names, and Redis repeats a login that it does not know.
  /(?:Failing row contains \(|'(?:AUTH|auth|HELLO|hello)', with args beginning with: )(?<secret>.*[^\s).])/g,
  ...SERVER_SHAPES,
];

/**
 * Places where a secret may begin, each with the pattern of its value. If the place has a group, that is a name, and
 * the value is a secret only if the name is a secret's.
 */
export const PLACES: readonly (readonly [place: RegExp, value?: RegExp])[] = [
  // `--password value`, and the programs that have a letter for it.
  [/(?:(?<![^\s"'])--| -)(?!-?no-)([\w-]{2,64}) +(?![-<])/g],
  [
    / -(?:p(?<=mysql.{1,200})(?=\S)|p (?<=(?:sshpass|mongo|docker login).{1,200})|a (?<=redis-cli.{1,200})|(?:u|-user) ?["']?[\w.@-]{0,64}:(?<=curl.{1,200}))/g,
  ],
  // A printed list. With no flag before it, a word without a digit is just another name.
  [/, ?(?=["'][^"']{0,256}["'](?!:))(?<=["']([\w-]{1,64})["'], ?)(?:(?<=--[\w-]+["'], ?)(?!.-)|(?=.[^"']{0,256}\d))/g],
  // SQL's own words, and a sentence or a .netrc whose next word is no plain one.
  [
    /(?:identified|IDENTIFIED) (?:(?:with|WITH) \w+ )?(?:by|BY) (?=['"]|\w*\d)|\b(?:[Pp]assword|PASSWORD) (?:is )?(?='|(?=[^\s=:]{0,64}\d)[a-zA-Z][^\s=:]{6})/g,
  ],
  [/%(?:25)?3[ad](?<=([\w-]{1,64})(?:%22|%5D)?%\w+)(?:%2[02])*/gi, /.*?(?=%2[26]|%2526|[\s&"]|$)/y],
  [/>(?<=<([\w:.-]{1,64})(?: [^<>]{0,256})?>)/g, /<!\[CDATA\[[^]*?(?:\]\]>|$)|[^<]+(?=<\/)/y],
  // What validators and databases say of a value: its name comes first in these, and last in the one below.
  [/\)=\((?<=\(([^()]{1,64})\)=\()/g, /.*?(?=\) [a-z]|\)?$)/my],
  [
    /(?: with value | \((?=`)|value(?: was:)? (?=`))(?<=(\w{1,64})(?:["`]| must be a .{1,200}) (?:with value |\(|value(?: was:)? ))/g,
  ],
  [/` is invalid \((?<=(\w{1,64})` is invalid \()/g, /.*?(?=\)\.|$)/my],
  [/"input": (?<="(\w{1,64})"\s*\],[^{}]{1,256})/g],
  [/(?:for value|Duplicate entry) (?=.{1,256}? (?:at path|for key) ["']([\w.]{1,64}?)(?:_unique)?["'])/g],
  ...SERVER_PLACES,
];

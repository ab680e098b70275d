// A part of each pattern in shapes.ts, server-rules.ts and sql.ts. The runtime finds a rare character at the speed of memchr, while one
// pattern for them all would take as long as the rest of the line.

/** A character, and what must stand around it. A common one also lists what can come just before it. */
interface Mark {
  readonly mark: string;
  readonly around: RegExp;
  readonly after?: string;
}

export const MARKS: readonly Mark[] = [
  { mark: '@', around: /@(?<=[:/]\S{1,257}|\S{257})/y },
  { mark: '%', around: /%(?:2F%2F|(?:25)?3[ad])/iy },
  {
    mark: '-',
    around: /(?<=[ -]|glpat|xox.|sk|GOCSPX|xapp|pypi|tskey)-/y,
    after: ' ,-,at,sk,PX,pp,pi,ey,xa,xb,xe,xp,xr,xs',
  },
  {
    mark: '_',
    around: /(?<=gh.|_pat|k_live|k_test|whsec|shpat|npm|hf|glsa|gsk|ntn|sb|lin_api|aws)_/y,
    after: 'sa,sk,tn,sb,pi,ws,hp,ho,hu,hs,hr,at,ve,st,ec,pm,hf',
  },
  { mark: '<', around: /<[/!]/y },
  { mark: '`', around: /`/y },
  { mark: 'J', around: /(?<=ey)J/y, after: 'ey' },
  { mark: 'I', around: /(?<=A)Iza|(?<=A[KS])IA|IDENTIFIED /y },
  { mark: 'B', around: /Bearer|BEARER|Basic /y },
  { mark: 'P', around: /Password |PASSWORD /y },
  { mark: 'V', around: /Values|VALUES/y },
  { mark: 'v', around: /(?<=[\s)])value[s ]|(?<=h)vs\./y, after: 'h,), ,\t,\n,\v,\f,\r' },
  { mark: 'k', around: /k\.com\/|ks\/|ken (?:is:? )?['"]?[\w+/-]{20}/y, after: 'ac,oo,to' },
];

/** A search stops at every instance of a word's first letter, so `identified` is cut to begin with a rarer one. */
export const WORDS = ['bearer', 'password ', 'fied ', 'Failing row', 'ya29.', 'G.'];
/** These are looked for only in a text that has a quote. */
export const BESIDE_QUOTES = /"input"|', with args|Duplicate entry|"\r\n\r\n/;

/** Pairs of characters. A text with a secret that one of those patterns finds has one of them. */
export const HINTS = [
  ...[':/', '@t', '@T', 'n:', 'N:', 'ql', 'QL', 'qL', 'Ql', '%2', '%3', ' -', '--', '</', '<!', ')=', '"i', '",', "',"],
  ...['gh', 'f_', 'm_', 'k_', 'k-', 'c_', 't_', 't-', 'xo', 'X-', 'Iz', 'IA', 'yJ', '9.', 'vs', 'G.', 'k.', 'bh', 'bo'],
  ...['be', 'Be', 'BE', 'Ba', ' `', '` ', '(`', 'sw', 'SW', 'by', 'BY', 'va', 'VA', 'Va', 'w ', 'Du'],
  ...['ke', 'a_', 'n_', 'p-', 'y-', '-A', ':\\', '"\r'],
];

import { endOfMatch } from './masked-text.js';
import { SECRET_NAMES, SUFFIXES } from './secret-names.js';

/** A cheap look at a text before the usual rules read it. It has false positives, but no misses. */
export interface PreCheck {
  readonly mayHoldSecret: (text: string) => boolean;
  readonly mayBeName: (word: string) => boolean;
  /** See `Censor.hints`. */
  readonly hints?: readonly string[];
}

/** How the names end that `SECRET_NAMES` lacks: short ones, those in URLs, and the second half of a pair. */
const OTHER_NAMES = ['pass', 'pw', 'auth', 'otp', 'pfx', 'key', 'sig', 'signature', 'code', 'value'];
/** How a quote or a bracket between a name and its sign can end. */
const CLOSERS = ['"', "'", '`', ']', 'd', ' ', '\t', '-', '_', '.'];

/** For each pattern of shapes.ts and sql.ts, a part of it. Most begin with a rare character, and look back from it. */
const CLUES = [
  /@(?<=[:/][^\s]{1,257})|@(?<=\S{257})/,
  /%(?:2F%2F|(?:25)?3[ad]|40)/,
  /-(?:(?<![^\s"']-)[\w-]{1,65}[ :"']|(?<= -)[pu]|----BEGIN|(?<=(?:glpat|xox[a-z]|sk|GOCSPX)-))/,
  /_(?<=(?:gh[pousr]|_pat|k_live|k_test|whsec|shpat|npm|hf)_)/,
  /\/(?:services\/|webhooks\/|bot\d)/,
  /\.(?<=(?:ya29|hvs|SG)\.)/,
  /<(?:\/|!\[)/,
  /\)(?:=\(|\s*values)/,
  /`|"input"/,
  /eyJ|AIza|A[KS]IA|bearer|Basic |password |identified |Failing row|with (?:value|args)|for value|Duplicate entry/,
];
/** Pairs of characters, one of which is in every text that has a secret beside one of `CLUES`. */
const CLUE_HINTS = [
  ...[':/', '@t', '@T', 'n:', 'N:', 'ql', 'QL', 'qL', 'Ql', '%2', '%3', ' -', '--', '</', '<!', ')=', '"i'],
  ...[
    'gh',
    'f_',
    'm_',
    'Ke',
    'k_',
    'k-',
    'c_',
    't_',
    't-',
    'xo',
    'X-',
    'Iz',
    'IA',
    'yJ',
    '9.',
    'vs',
    'G.',
    'k.',
    'K.',
    'bh',
    'bo',
    'Ba',
    ' `',
    '` ',
  ],
  ...['be', 'Be', 'BE', 'sw', 'SW', 'sW', 'Sw', 'by', 'BY', 'By', 'bY', 'va', 'VA', 'Va', 'vA', 'w ', 'W ', 'Du'],
];

/** From this length, searches at the speed of memchr beat one pass of a pattern. */
const LONG = 2048;
/** Every clue has one of these characters, or else one of these words. */
const MARKS = Array.from(':=-_/@%<(`"\'JIBG');
const WORDS = /bearer|password |identified |failing row|ya29|hvs\./i;

/** The pre-check for the usual names and these `added` ones, which hold letters and digits alone. */
export function preCheck(added: readonly string[]): PreCheck {
  const names = [...SECRET_NAMES, ...OTHER_NAMES, ...added];
  const ends = new Set(names.map((name) => Array.from(name).slice(-4).join('[-_. ]*')));
  const name = `(?:${[...ends].join('|')})(?:[-_. ]*(?:${SUFFIXES})){0,2}`;
  const closer = String.raw`[-_. ]{0,64}(?:\\?["'\`]|\]|%5D)?[ \t]{0,64}`;
  const assignment = String.raw`[=:](?!\d+:\d)(?<!node:|:\d{1,12}:)(?<=${name}${closer}.)`;
  const clue = new RegExp([assignment, ...CLUES.map(({ source }) => source)].join('|'), 'i');

  const endsInName = new RegExp(`(?<=${name}[^a-z\\d]{0,64})`, 'iy');

  const lasts = [...names, ...SUFFIXES.split('|'), ...CLOSERS, ...Array.from('123456789')].map((word) =>
    word.slice(-1),
  );
  // Text that is not ASCII is read without hints.
  const signs = lasts.filter((last) => last < '\x80').flatMap((last) => [`${last}=`, `${last}:`]);
  return {
    mayHoldSecret: (text) =>
      (text.length < LONG || MARKS.some((mark) => text.includes(mark)) || WORDS.test(text)) && clue.test(text),
    mayBeName: (word) => endOfMatch(endsInName, word, word.length) >= 0,
    hints: [...new Set([...CLUE_HINTS, ...signs, ...signs.map((hint) => hint.toUpperCase())])],
  };
}

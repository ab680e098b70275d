/** What a tool puts before a line. */
interface Prefix {
  readonly name: string;
  /**
   * Its groups may be `time`, `level`, syslog's `priority`, `source`, `stream` and `partial`. The line is what follows
   * the match, or the group `line` if there is something after it too.
   */
  readonly pattern: RegExp;
}

export interface PrefixMatch extends Partial<
  Record<'time' | 'level' | 'priority' | 'source' | 'stream' | 'partial', string>
> {
  readonly name: string;
  readonly line: string;
}

/** An unknown prefix is looked for this far into a line. */
const MAX_PREFIX_LENGTH = 512;

const ISO = String.raw`\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:[.,:]\d{1,9})?)?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?`;
const TIME = `(?<time>${ISO})`;
/** Those of RFC 3164 and of journalctl's short, short-precise, short-iso, short-full and short-unix. */
const SYSLOG_TIME = String.raw`(?<time>[a-z]{3} [ \d]?\d \d\d:\d\d:\d\d(?:\.\d+)?|(?:[a-z]{3} )?${ISO}|\d{10}\.\d{6})`;
const STRUCTURED_DATA = String.raw`(?:-|(?:\[(?:[^\]\\]|\\.){1,4096}\]){1,32})`;
const REQUEST = String.raw`(?:[\da-f-]{36}|undefined)`;

const prefix = (name: string, source: string): Prefix => ({ name, pattern: new RegExp(`^${source}`, 'i') });

/** The first prefix that matches is taken off, and what is left is tried again. */
// prettier-ignore
const PREFIXES: readonly Prefix[] = [
  prefix('CRI', String.raw`${TIME} (?<stream>stdout|stderr) (?:(?<partial>P)|F)(?::\S*)?(?: |$)`),
  prefix('Lambda', String.raw`${TIME}\s${REQUEST}\s(?<level>[a-z]{4,8})\s`),
  prefix('Lambda', String.raw`\[(?<level>[a-z]{4,8})\]\t${TIME}\t${REQUEST}\t`),
  prefix('syslog', String.raw`(?:\d+ )?<(?<priority>\d{1,3})>1 (?<time>\S+) \S+ (?<source>\S+) \S+ \S+(?: ${STRUCTURED_DATA}(?= |$))? ?\ufeff?`),
  prefix('Heroku', String.raw`${TIME} [\w-]+\[(?<source>[\w.-]+)\]: `),
  prefix('syslog', String.raw`(?:<(?<priority>\d{1,3})>)?${SYSLOG_TIME} (?:[\w.:-]+ )?(?<source>[\w./@()-]+)(?:\[\d+\])?: `),
  prefix('syslog', String.raw`<(?<priority>\d{1,3})>`),
  prefix('Loki', String.raw`${TIME} \{(?:\w+="[^"]*"(?:, )?){0,64}\} +`),
  prefix('timestamp', String.raw`\[?${TIME}\]?:?(?:[ \t]|$)`),
  prefix('kubectl', String.raw`\[pod/(?<source>[^\]\s]+)\] `),
  prefix('PM2', String.raw`\d+\|(?<source>[^|]{1,64}?) *\| `),
  prefix('Compose', String.raw`(?<source>[\w.@-]+) +\|(?: |$)`),
  prefix('CloudWatch', String.raw`EVENTS\t(?:[^\t]*\t){1,3}?(?<line>\{.*\})\s+(?<time>\d{13})$`),
  prefix('Fluent Bit', String.raw`(?<source>[\w.-]+): \[(?<time>\d+\.\d+), (?<line>\{.*\})\]$`),
  prefix('grep', String.raw`(?<source>[\w./-]{1,256}\.(?:log|jsonl?|txt)[\w.-]{0,64}):(?:\d+:)?`),
  prefix('stern', String.raw`(?<source>(?:[\w./\[\]$-]+ ){1,3})(?=${ISO} )`),
];

/** The known prefix that a line starts with. */
export function matchPrefix(text: string): PrefixMatch | undefined {
  for (const { name, pattern } of PREFIXES) {
    const match = pattern.exec(text);
    if (match !== null) return { ...match.groups, name, line: match.groups?.line ?? text.slice(match[0].length) };
  }
  return undefined;
}

const LINE_START = /\{\s*"|(?<=[\s:|])(?:[\w.@]+=|[a-z_@][\w.@]*:[^\t ]*\t[\w.@-]+:)/i;
/** In capitals, or as a column of the table format. */
const LEVEL_WORD =
  /\b(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL|DBG|INF|WRN|ERR)\b|(?:^| )(?:trace|debug|info|warn|error|fatal) {2}/;
const TIME_INSIDE = new RegExp(ISO);

/**
 * Any other text before something that looks like an entry, such as a pod's or a file's name. Text with a level in it
 * is a line of its own, which happens to quote an object.
 */
export function guessPrefix(text: string): PrefixMatch | undefined {
  const start = text.slice(0, MAX_PREFIX_LENGTH).search(LINE_START);
  const before = text.slice(0, start);
  if (start <= 0 || /^\s*[{"]|=/.test(before) || LEVEL_WORD.test(before)) return undefined;
  const [time] = TIME_INSIDE.exec(before) ?? [];
  return { name: 'a prefix', source: before, line: text.slice(start), ...(time !== undefined && { time }) };
}

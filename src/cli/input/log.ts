import { toChoice } from '../../util/options.js';
import { UsageError } from '../command.js';
import { filesOf } from './file-names.js';
import { itemsOf, type Item } from './items.js';
import { Layouts, type NamedKeys } from './layout.js';
import { SCALES } from './levels.js';
import type { LogFile } from './log-file.js';
import { merge } from './merge.js';
import { Order, type Reordering } from './order.js';
import { fold } from './paths.js';
import { PARTS, type Part } from './shapes.js';
import type { DateOrder } from './times.js';

/** The options of every command that reads a log. */
export const INPUT_OPTIONS = {
  keys: { type: 'string', multiple: true },
  'level-numbers': { type: 'string' },
  dates: { type: 'string' },
} as const;

export const INPUT_HELP = `
Reading:
  FILE may be JSON, logfmt or LTSV from logweir or another logger, also as kubectl, Docker, journald, syslog or a
  cloud's export gives it, and compressed with gzip. Several files, or a folder's, are merged by time. - is stdin.

  --keys PART=KEY,…      where time, level, logger and message are, such as time=at,level=meta.severity
  --level-numbers WHOSE  ${SCALES.join(', ')}
  --dates dmy|mdy        whether the day or the month is first in a date such as 01/02/2026`;

interface InputValues {
  readonly keys?: string[] | undefined;
  readonly 'level-numbers'?: string | undefined;
  readonly dates?: string | undefined;
}

/** Where a line is. The file is named only if there are several. */
export interface LinePlace {
  readonly file?: string;
  readonly line: number;
}

export function placeText({ file, line }: LinePlace): string {
  return `${file === undefined ? '' : `${file} `}line ${String(line)}`;
}

/** The files of a command line as one log, in order of time. */
export class Log {
  readonly files: readonly LogFile[];
  readonly keys: NamedKeys;
  /** The files whose order was changed, or should have been. */
  readonly reordered = new Map<LogFile, Reordering>();
  private readonly layouts: Layouts;
  private readonly dates: DateOrder | undefined;

  constructor(paths: readonly string[], { keys = [], dates, 'level-numbers': scale }: InputValues) {
    this.keys = parseKeys(keys);
    this.layouts = new Layouts(
      this.keys,
      scale === undefined ? undefined : toChoice(fold(scale), SCALES, '--level-numbers'),
    );
    this.dates = dates === undefined ? undefined : toChoice(dates, ['dmy', 'mdy'] as const, '--dates');
    this.files = filesOf(paths);
  }

  get name(): string {
    const [first, ...others] = this.files;
    return first !== undefined && others.length === 0 ? first.name : `the ${String(this.files.length)} files`;
  }

  /** Why a file's lines ended before the file did, if they did. The other files are still read. */
  get failure(): Error | undefined {
    const failures = this.files.flatMap(({ failure }) => failure ?? []);
    return failures.length > 1 ? new Error(failures.map(({ message }) => message).join('; ')) : failures[0];
  }

  get warnings(): string[] {
    return this.files.flatMap((file) => [
      ...(file.warning === undefined ? [] : [this.files.length > 1 ? `${file.name} ${file.warning}` : file.warning]),
      ...(this.reordered.get(file) === 'too large'
        ? [
            `${file.name} runs backwards, and is too large to turn round; export it oldest first, or pipe it through tac`,
          ]
        : []),
    ]);
  }

  /** With `live`, lines from a pipe are passed on as they come. */
  batches(live = false): AsyncGenerator<Item[]> {
    const order = new Order();
    const read = (file: LogFile): AsyncGenerator<Item[]> =>
      order.of(itemsOf(file, this.layouts, this.dates), live && !file.stats.isFile(), (what) =>
        this.reordered.set(file, what),
      );
    const [first, second] = this.files;
    return first !== undefined && second === undefined ? read(first) : merge(this.files, read);
  }

  placeOf({ file, line }: Item): LinePlace {
    return this.files.length > 1 ? { file: file.name, line } : { line };
  }
}

function parseKeys(given: readonly string[]): NamedKeys {
  const keys: Partial<Record<Part, string>> = {};
  for (const pair of given.flatMap((text) => text.split(',')).filter((text) => text.trim() !== '')) {
    const [, name = '', path = ''] = /^([^=]*)=(.*)$/.exec(pair) ?? [];
    const part = PARTS.find((it) => it === (fold(name) === 'msg' ? 'message' : fold(name)));
    if (part === undefined || path.trim() === '') {
      throw new UsageError(`--keys: '${pair}' must be PART=KEY, where PART is time, level, logger or message`);
    }
    keys[part] = path.trim();
  }
  return keys;
}

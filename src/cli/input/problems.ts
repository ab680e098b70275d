import type { PlainValue } from '../../core/contracts/fields.js';
import { isNumeric, SCALES } from './levels.js';
import { MAX_LINE_LENGTH } from './line-splitter.js';
import type { LogRecord } from './record.js';

const MAX_SHOWN_LENGTH = 60;

/** Why a line is no entry, and what to do about it. */
export interface Problem {
  readonly reason: string;
  readonly remedy: string;
}

export const NOT_STRUCTURED: Problem = {
  reason: 'not a JSON object',
  remedy: 'log or export as JSON, logfmt or LTSV, since plain text and CSV have no keys to read',
};

export const BROKEN: Problem = {
  reason: 'not a JSON object',
  remedy: 'mend the JSON that is cut off or damaged, or fetch the log again',
};

export const BROKEN_LIST: Problem = { ...BROKEN, reason: 'the JSON list breaks off' };

export const TOO_LONG: Problem = {
  reason: `longer than ${String(MAX_LINE_LENGTH / 2 ** 20)} MiB`,
  remedy: 'shorten the long lines, with jq for example',
};

export const TOO_DEEP: Problem = {
  reason: 'too many wrappers',
  remedy: 'take the outer wrappers off, with jq for example',
};

/** `given` is what stands where a level was looked for. */
export function noLevel(given: PlainValue | undefined): Problem {
  const remedy = isNumeric(given)
    ? `say whose numbers the levels are with --level-numbers ${SCALES.join('|')}`
    : 'name the key that holds a level such as info or error with --keys level=KEY';
  return { reason: 'no known level', remedy };
}

export function badTime({ time, timeValue }: LogRecord): Problem {
  const shown = typeof timeValue === 'object' ? '' : ` ${JSON.stringify(timeValue).slice(0, MAX_SHOWN_LENGTH)}`;
  const dates = 'pass --dates dmy or --dates mdy';
  return time === 'ambiguous'
    ? { reason: `the day or the month may come first in${shown}; ${dates}`, remedy: dates }
    : {
        reason: `the time${shown} is in no known form`,
        remedy: 'name a key with an ISO 8601 or epoch time with --keys time=KEY',
      };
}

/** A problem in one sentence, with its remedy. */
export function problemText({ reason, remedy }: Problem): string {
  return reason.endsWith(remedy) ? reason : `${reason}; ${remedy}`;
}

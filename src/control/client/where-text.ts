import type { Where } from '../../core/contracts/reports.js';
import { ConfigError } from '../../util/errors.js';

const FORM = 'NAME=VALUE, such as user_id=42';

/** A `where` as people type it, such as `user_id=42 name="Ann Lee"`. */
export function whereText(where: Where): string {
  const word = (text: string): string => (/^[^\s"'=,]+$/.test(text) ? text : JSON.stringify(text));
  return Object.entries(where)
    .map(([name, value]) => `${word(name)}=${word(String(value))}`)
    .join(' ');
}

/** Splits a line of conditions at the spaces and commas that are not in quotes. */
export function splitConditions(line: string): string[] {
  return line.replace(/("[^"]*")|\s*=\s*/g, (_, quoted?: string) => quoted ?? '=').match(/(?:"[^"]*"|[^\s,])+/g) ?? [];
}

/**
 * Reads conditions such as `user_id=42`. Values stay text, so that `007` and long ids keep their digits. A mistake would
 * silently match nobody, so what looks like one is refused. Errors leave out the value, which may be a secret.
 */
export function readConditions(conditions: readonly string[], option: string): Where {
  const where = new Map<string, string>();
  for (const condition of conditions) {
    const [, name = '', given = ''] = /^([^=]*)=(.*)$/s.exec(condition)?.map((part) => part.trim()) ?? [];
    const quoted = /^"(.*)"$/s.exec(given)?.[1];
    if (name === '' || /[!<>~]$/.test(name) || given.startsWith('=')) throw new ConfigError(`${option} takes ${FORM}`);
    if (given === '') throw new ConfigError(`${option} has no value for ${name}`);
    if (quoted === undefined && /[\s,&][\w.]+=/.test(given)) {
      throw new ConfigError(`${option} takes one ${FORM}; repeat it for more, or put the value in double quotes`);
    }
    if (where.has(name)) throw new ConfigError(`${option} names ${name} twice; make a change for each value`);
    where.set(name, quoted ?? given);
  }
  return Object.fromEntries(where);
}

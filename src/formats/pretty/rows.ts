import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import type { Palette } from '../text/colors.js';
import { safeJson, safeLines } from '../text/escape.js';
import { isMembers } from '../text/line.js';
import { errorParts, isForeignFrame, isPlainError, sharedFrames, type ErrorParts } from './errors.js';

export type Member = readonly [key: string, value: PlainValue];

/** An object or a list that would take more characters than this goes below the line, one member a row. */
const MAX_INLINE_LENGTH = 80;
const STEP = '  ';
const ITEM = '-';
/** They stand on most lines, and are there to be searched for rather than read. */
const IDS = ['request_id', 'trace_id', 'span_id', 'trace_flags'];

const BARE_WORD = /^[^\s\p{C}"={}[\]]+$/u;
const OTHER_TYPE = /^(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?)$/;

const keyText = (key: string): string => (BARE_WORD.test(key) ? key : safeJson(key));

/** A value within one line, or undefined if it reads better as a block of rows. */
function inline(value: PlainValue, room = Infinity): string | undefined {
  if (typeof value === 'string') {
    if (value.length > room || value.includes('\n')) return undefined;
    const bare = room === Infinity && BARE_WORD.test(value) && !OTHER_TYPE.test(value);
    return bare ? value : safeJson(value);
  }
  if (typeof value !== 'object' || value === null) return String(value);
  if (room <= 0 || isPlainError(value)) return undefined;
  const list = Array.isArray(value);
  let text = '';
  for (const [key, member] of Object.entries(value)) {
    text += `${text === '' ? '' : ', '}${list ? '' : `${keyText(key)}: `}`;
    const left = Math.min(room, MAX_INLINE_LENGTH) - text.length - 2;
    const shown = inline(member, left);
    if (shown === undefined || shown.length > left) return undefined;
    text += shown;
  }
  return list ? `[${text}]` : text === '' ? '{}' : `{ ${text} }`;
}

/** The rows below an entry's first line. Each is indented, so that none can pass for an entry. */
export class Rows {
  text = '';

  constructor(
    private readonly paint: Palette,
    private readonly newline: string,
  ) {}

  /** The members that fit on a line, as `key=value` pairs, and those that need rows. */
  split(members: Iterable<Member>): { pairs: string; blocks: Member[] } {
    const { dim } = this.paint;
    const pairs: string[] = [];
    const ids: string[] = [];
    const blocks: Member[] = [];
    for (const [key, value] of members) {
      const shown = inline(value);
      if (shown === undefined) blocks.push([key, value]);
      else if (IDS.includes(key)) ids.push(dim(`${key}=${shown}`));
      else pairs.push(dim(`${keyText(key)}=`) + shown);
    }
    return { pairs: [...pairs, ...ids].join(' '), blocks };
  }

  add(indent: string, row: string): void {
    this.text += this.newline + indent + row;
  }

  members(indent: string, members: Iterable<Member>): void {
    for (const [key, value] of members) this.value(indent, `${keyText(key)}:`, value);
  }

  frames(indent: string, frames: readonly string[]): void {
    for (const frame of frames) this.add(indent, isForeignFrame(frame) ? this.paint.dim(frame) : frame);
  }

  private value(indent: string, label: string, value: PlainValue, framesAbove: readonly string[] = []): void {
    const lead = this.paint.dim(label);
    if (isPlainError(value)) return this.error(indent, lead, errorParts(value), framesAbove);
    const shown = inline(value);
    if (shown === undefined && label === ITEM && isMembers(value)) return this.item(indent, lead, value);
    this.add(indent, shown === undefined ? lead : `${lead} ${shown}`);
    if (shown !== undefined) return;
    const deeper = indent + STEP;
    if (typeof value === 'string') for (const row of safeLines(value.replace(/\r?\n$/, ''))) this.add(deeper, row);
    else if (Array.isArray(value)) for (const item of value) this.value(deeper, ITEM, item, framesAbove);
    else this.members(deeper, Object.entries(value ?? {}));
  }

  /** A list of objects reads best with one row for each. */
  private item(indent: string, lead: string, item: PlainFields): void {
    const { pairs, blocks } = this.split(Object.entries(item));
    this.add(indent, pairs === '' ? lead : `${lead} ${pairs}`);
    this.members(indent + STEP, blocks);
  }

  private error(indent: string, lead: string, error: ErrorParts, framesAbove: readonly string[]): void {
    const { paint } = this;
    const { title, frames, cause } = error;
    const { pairs, blocks } = this.split(error.members);
    const deeper = indent + STEP;
    const shared = sharedFrames(frames, framesAbove);
    this.add(indent, `${lead} ${paint.red(title[0] ?? '')}`);
    for (const row of title.slice(1)) this.add(deeper, paint.red(row));
    if (pairs !== '') this.add(deeper, pairs);
    this.frames(deeper + STEP, frames.slice(0, frames.length - shared));
    if (shared > 0) this.add(deeper + STEP, paint.dim(`… ${String(shared)} more, as above`));
    for (const [key, value] of blocks) this.value(deeper, `${keyText(key)}:`, value, frames);
    if (cause !== undefined) this.value(deeper, 'caused by:', cause, frames);
  }
}

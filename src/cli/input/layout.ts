import type { PlainFields } from '../../core/contracts/fields.js';
import type { Scale } from './levels.js';
import { fold, placeOf, type Place } from './paths.js';
import { ANY_SHAPE, KEY_SCALES, LAST_RESORT, ONLY_AS, PARTS, SHAPES, USUAL } from './shapes.js';
import type { Marks, Part, Shape } from './shapes.js';
import { WRAPPERS, type Wrapper } from './wrappers.js';

const MAX_LAYOUTS = 1000;
const MAX_SIGNATURE_LENGTH = 1000;
/** No shape looks at the position of a later key than this. */
const HEAD_KEYS = 4;

/** The paths that `--keys` names. */
export type NamedKeys = Readonly<Partial<Record<Part, string>>>;

/** A place that may hold one part of a line. */
export interface Candidate extends Place {
  /** The path as the report shows it. */
  readonly path: string;
  readonly pathWithScale: string;
  /** The type that its value must have. */
  readonly type: string | undefined;
  /** Whose numbers it holds, if it is a level. */
  readonly scale: Scale;
  /** Whether it is certain: the user named it, or it stands where its logger always puts that part. */
  readonly sure: boolean;
}

/** How the lines with one set of keys are read: where each part may be, best first. */
export interface Layout extends Readonly<Record<Part, readonly Candidate[]>> {
  readonly shape: Shape;
  readonly wrappers: readonly Wrapper[];
}

/** Decides once for each set of keys how its lines are read, so that a line costs one look-up. */
export class Layouts {
  private readonly known = new Map<string, Layout>();
  /** The keys that can change a layout. A log may have any number of others. */
  private readonly telling: ReadonlySet<string>;

  constructor(
    private readonly named: NamedKeys = {},
    private readonly scale?: Scale,
  ) {
    const paths = [...SHAPES, ...WRAPPERS, USUAL, LAST_RESORT].flatMap(pathsOf);
    this.telling = new Set([...paths, ...Object.values(named)].flatMap(beginnings).map(fold));
  }

  of(object: PlainFields, keys: readonly string[]): Layout {
    const numbered = typeof (object.level ?? object.Level ?? object.LEVEL) === 'number';
    let signature = numbered ? '#' : '';
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index] ?? '';
      if (this.telling.has(key) || this.telling.has(fold(key))) signature += `\0${key}`;
      else if (index < HEAD_KEYS) signature += '\0';
    }
    let layout = this.known.get(signature);
    if (layout !== undefined) return layout;
    layout = this.decide(keys, numbered);
    if (this.known.size >= MAX_LAYOUTS) this.known.clear();
    if (signature.length <= MAX_SIGNATURE_LENGTH) this.known.set(signature, layout);
    return layout;
  }

  private decide(keys: readonly string[], numbered: boolean): Layout {
    const folded = keys.map(fold);
    const shape = SHAPES.find((it) => fits(it, folded, numbered)) ?? ANY_SHAPE;
    const find = (paths: readonly (string | undefined)[] = [], sure = false): Candidate[] =>
      paths.flatMap((path) => {
        const place = path === undefined ? undefined : placeOf(keys, path);
        if (path === undefined || place === undefined) return [];
        const scale = this.scale ?? KEY_SCALES.get(path) ?? shape.scale ?? 'pino';
        const shown = place.rest === undefined ? place.key : `${place.key}.${place.rest}`;
        const pathWithScale = `${shown} (${scale} numbers)`;
        const type = sure || PARTS.some((part) => shape[part]?.includes(path)) ? undefined : ONLY_AS.get(path);
        return [{ ...place, path: shown, pathWithScale, type, scale, sure }];
      });
    const sure = (part: Part): Candidate[] => find([this.named[part], keys[shape.head?.indexOf(part) ?? -1]], true);
    const message = [...sure('message'), ...find(shape.message), ...find(USUAL.message)];
    // Most loggers write their own keys before the message, and their user's after it.
    const late = ({ key }: Place): number => Number(keys.indexOf(key) > keys.indexOf(message[0]?.key ?? key));
    const usual = (part: Part): Candidate[] => [
      ...find(USUAL[part]).sort((a, b) => late(a) - late(b)),
      ...find(LAST_RESORT[part]),
    ];
    // A line that begins as logweir's or pino's is an entry, whatever its user called a field.
    const wrappers = shape.head === undefined ? WRAPPERS : [];
    return {
      shape,
      message,
      time: [...sure('time'), ...find(shape.time), ...usual('time')],
      level: [...sure('level'), ...find(shape.level), ...usual('level')],
      logger: [...sure('logger'), ...usual('logger'), ...find(shape.logger)],
      wrappers: wrappers.filter((it) => fits(it, folded, numbered) && it.line.some((path) => placeOf(keys, path))),
    };
  }
}

function fits(marks: Marks, keys: readonly string[], numbered: boolean): boolean {
  const { has = [], lacks = [], starts = [], order = [] } = marks;
  const indexOf = (names: string): number => {
    const choices = fold(names).split('|');
    return keys.findIndex((key) => choices.includes(key));
  };
  return (
    (numbered || marks.numbered === undefined) &&
    has.every((names) => indexOf(names) >= 0) &&
    lacks.every((names) => indexOf(names) < 0) &&
    starts.every((names, index) => indexOf(names) === index) &&
    order.map(indexOf).every((at, index, all) => at > (all[index - 1] ?? -1))
  );
}

function pathsOf(row: Marks & Partial<Record<Part | 'line', readonly string[]>>): string[] {
  const lists = [row.has, row.lacks, row.starts, row.order, row.line, ...PARTS.map((part) => row[part])];
  return lists.flatMap((paths) => paths ?? []).flatMap((names) => names.split('|'));
}

/** The keys at which a path can begin: `a`, `a.b` and `a.b.c`. */
function beginnings(path: string): string[] {
  return path.split('.').map((_, index, names) => names.slice(0, index + 1).join('.'));
}

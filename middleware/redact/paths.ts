import { demand } from '../../src/util/options.js';

/** One step: `name` or `.name`, `[0]` or `[*]`, `["a.b"]` or `['a.b']`. */
const STEP = /(?:^|(?!^)\.)([^.[\]]+)|\[(\d+|\*)\]|\["([^"]*)"\]|\['([^']*)'\]/gy;

/** The keys of a path such as `cards[*].number`. */
export function toPath(path: unknown, where: string): string[] {
  const steps = typeof path === 'string' ? [...path.matchAll(STEP)] : [];
  const whole = steps.length > 0 && steps.map(([text]) => text).join('') === path;
  demand(whole, where, `a path such as 'user.email', 'cards[*].number' or 'headers["x.y"]'`);
  return steps.map(([, name, index, double, single]) => name ?? index ?? double ?? single ?? '');
}

/** Stands for a part of a path whose template cannot be told. */
export const UNKNOWN = '/*';

/** A placeholder character that no URL contains. */
const MARK = '\0';
/** How far a parameter is looked for after the one before it. */
const MAX_FIXED_LENGTH = 256;

type Params = Readonly<Record<string, string | string[]>>;
type Matcher = (path: string) => false | { readonly path: string; readonly params: Params };

/** A step of a router. What it keeps of its path depends on the version of Express. */
export interface Layer {
  readonly name: string;
  readonly handle: unknown;
  readonly route?: unknown;
  /** Express 4. */
  readonly regexp?: RegExp;
  readonly keys?: readonly { readonly name: string | number }[];
  /** Express 5: one for each of its paths. */
  readonly matchers?: readonly Matcher[];
  readonly slash?: boolean;
  /** Express 5 from router 2.3. */
  readonly rawPath?: unknown;
}

/** A mount's template, and the text that is left after what it matched. */
interface Mount {
  readonly template: string;
  readonly rest: string;
}

/** Matches a mount against the start of `text`, without the changes that a layer's own `match` makes to it. */
export function matchMount(layer: Layer, text: string): Mount | undefined {
  if (layer.slash) return { template: '', rest: text };
  try {
    // `baseUrl` has lost the slash that followed, which a pattern may ask for.
    const path = `${text}/`;
    const found = layer.regexp ? byRegExp(layer, layer.regexp, path) : byMatchers(layer, path);
    return found && { template: trimmed(found.template), rest: text.slice(trimmed(found.matched).length) };
  } catch {
    // A parameter that cannot be decoded: the request did not come this way.
    return undefined;
  }
}

interface Found {
  readonly template: string;
  readonly matched: string;
}

const withIndices = new WeakMap<RegExp, RegExp>();

/** Express 4: the groups become their names, and the text between them is spelled as in the pattern. */
function byRegExp({ keys = [] }: Layer, regexp: RegExp, path: string): Found | undefined {
  const pattern = withIndices.get(regexp) ?? new RegExp(regexp, regexp.ignoreCase ? 'di' : 'd');
  withIndices.set(regexp, pattern);
  const match = pattern.exec(path);
  if (match?.index !== 0) return undefined;
  const matched = trimmed(match[0]);
  const source = regexp.source.replace(/\(\?:|\\(?=\W)/g, '');
  const pieces: (string | undefined)[] = [];
  let end = 0;
  for (const [index, { name }] of keys.entries()) {
    const [from, to] = match.indices?.[index + 1] ?? [0, 0];
    if (from < end || from === to) continue;
    pieces.push(asInPattern(matched.slice(end, from), source), typeof name === 'string' ? `:${name}` : '*');
    end = to;
  }
  pieces.push(asInPattern(matched.slice(end), source));
  return { matched, template: pieces.includes(undefined) ? UNKNOWN : pieces.join('') };
}

/**
 * `text` in the pattern's letter case. Undefined if it is not literally in the pattern, since the client then chose it.
 */
function asInPattern(text: string, source: string): string | undefined {
  const at = source.toLowerCase().indexOf(text.toLowerCase());
  return at < 0 ? undefined : source.slice(at, at + text.length);
}

function byMatchers({ matchers = [], rawPath }: Layer, path: string): Found | undefined {
  for (const [index, matcher] of matchers.entries()) {
    const match = matcher(path);
    if (!match) continue;
    const given: unknown = Array.isArray(rawPath) ? rawPath[index] : rawPath;
    if (typeof given === 'string') return { matched: match.path, template: given };
    const isRegExp = given !== undefined || matcher.name === 'regexpMatcher';
    return { matched: match.path, template: isRegExp ? UNKNOWN : probe(matcher, trimmed(match.path)) };
  }
  return undefined;
}

/**
 * Express 5 before router 2.3 keeps only a function. A parameter's place is where a mark, put in for its value, comes
 * back as that parameter. The rest is fixed text, whose letter case only the client knows.
 */
function probe(matcher: Matcher, matched: string): string {
  // Without escapes, a parameter's value is the very text that it matched.
  const text = matched.replace(/%[\da-f]{2}/gi, '_');
  const paramsOf = (path: string): Params | undefined => (matcher(path) || undefined)?.params;
  const params = paramsOf(text);
  if (params === undefined) return UNKNOWN;
  let template = '';
  let end = 0;
  for (const [name, param] of Object.entries(params)) {
    const value = [param].flat().join('/');
    const isAt = (at: number): boolean =>
      String(paramsOf(text.slice(0, at) + MARK + text.slice(at + value.length))?.[name]) === MARK;
    let at = text.indexOf(value, end);
    while (at >= 0 && at - end < MAX_FIXED_LENGTH && !isAt(at)) at = text.indexOf(value, at + 1);
    if (at < 0 || at - end >= MAX_FIXED_LENGTH) return UNKNOWN;
    template += `${text.slice(end, at).toLowerCase()}${Array.isArray(param) ? '*' : ':'}${name}`;
    end = at + value.length;
  }
  return template + text.slice(end).toLowerCase();
}

function trimmed(path: string): string {
  return path.endsWith('/') ? path.slice(0, -1) : path;
}

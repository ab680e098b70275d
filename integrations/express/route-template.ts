import { matchMount, UNKNOWN, type Layer } from './mount.js';

// Express keeps no whole template, only the text that the mounts matched, which may hold ids. So the way from the top
// app to the route is found again, and each mount on it gives its own template.

export interface App {
  readonly parent?: App;
  /** Express 4 has these two, and throws when asked for `router`. */
  readonly lazyrouter?: unknown;
  readonly _router?: Router;
  readonly router?: Router;
}

interface Router {
  readonly stack: readonly Layer[];
}

/** How many values of `baseUrl` each route caches a template for. */
const MAX_CACHED_TEMPLATES = 32;
/** Bounds the search, since routers can be mounted in a cycle. */
const MAX_DEPTH = 16;

const templateCache = new WeakMap<object, Map<string, string>>();

/** The whole template of `route`, which matched in `app` below `baseUrl`. It never holds text that a client chose. */
export function templateOf(route: unknown, baseUrl: string, app: unknown, firstApp: unknown): string | undefined {
  if (typeof route !== 'object' || route === null || !('path' in route)) return undefined;
  const { path } = route;
  if (!baseUrl) return typeof path === 'string' ? path : join('', path);

  const known = templateCache.get(route) ?? new Map<string, string>();
  let template = known.get(baseUrl);
  if (template === undefined) {
    template = join(mountsOf(route, baseUrl, app as App | undefined, firstApp as App | undefined), path);
    if (known.size < MAX_CACHED_TEMPLATES) templateCache.set(route, known.set(baseUrl, template));
  }
  return template;
}

function join(mounts: string, path: unknown): string {
  if (Array.isArray(path)) return path.map((one) => join(mounts, one)).join(',');
  return path === '/' && mounts !== '' ? mounts : mounts + String(path);
}

function mountsOf(route: object, baseUrl: string, app: App | undefined, firstApp: App | undefined): string {
  const [top, ...others] = new Set([...ancestorsOf(firstApp), ...ancestorsOf(app)]);
  const stack = top && stackOf(top);
  if (stack === undefined) return UNKNOWN;
  const subApps = others.map((one) => stackOf(one) ?? []);
  return search(stack, baseUrl, route, subApps, 0) ?? guess(stack, baseUrl, subApps, 0) ?? UNKNOWN;
}

/** An app and those that it is mounted in, outermost first. */
function ancestorsOf(app: App | undefined, depth = 0): App[] {
  return app === undefined || depth > MAX_DEPTH ? [] : [...ancestorsOf(app.parent, depth + 1), app];
}

type Stack = readonly Layer[];

/** The templates of the mounts that lead from `stack` to `route` and together match exactly `text`. */
function search(stack: Stack, text: string, route: object, subApps: Stack[], depth: number): string | undefined {
  if (text === '' && stack.some((layer) => layer.route === route)) return '';
  for (const layer of depth < MAX_DEPTH ? stack : []) {
    const inner = stacksBehind(layer, subApps);
    const mount = inner.length > 0 ? matchMount(layer, text) : undefined;
    if (mount === undefined) continue;
    for (const next of inner) {
      const rest = search(next, mount.rest, route, without(subApps, next), depth + 1);
      if (rest !== undefined) return mount.template + rest;
    }
  }
  return undefined;
}

/** For a router that is hidden inside a function: the mounts that account for the most of `text`. */
function guess(stack: Stack, text: string, subApps: Stack[], depth: number): string | undefined {
  let best: string | undefined;
  for (const layer of depth < MAX_DEPTH ? stack : []) {
    const mount = layer.route === undefined ? matchMount(layer, text) : undefined;
    if (mount === undefined) continue;
    if (mount.rest === '') return mount.template;
    const inner = stacksBehind(layer, subApps).map((next) =>
      guess(next, mount.rest, without(subApps, next), depth + 1),
    );
    const rest = inner.find((one) => one !== undefined) ?? UNKNOWN;
    if (!rest.endsWith(UNKNOWN)) return mount.template + rest;
    if ((mount.template + rest).length > (best ?? UNKNOWN).length) best = mount.template + rest;
  }
  return best;
}

/** Where a layer may lead. `app.use` hides a sub-app in a closure, so it may be any that the request has been in. */
function stacksBehind(layer: Layer, subApps: Stack[]): Stack[] {
  if (layer.route !== undefined) return [];
  if (layer.name === 'mounted_app') return subApps;
  const handle = layer.handle as App & Partial<Router>;
  const stack = Array.isArray(handle.stack) ? handle.stack : stackOf(handle);
  return stack === undefined ? [] : [stack];
}

export function stackOf(app: App): Stack | undefined {
  return (app.lazyrouter === undefined ? app.router : app._router)?.stack;
}

function without(stacks: Stack[], one: Stack): Stack[] {
  return stacks.filter((stack) => stack !== one);
}

import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { trackerOf } from '../requests/tracker.js';

// Fastify offers a plugin none of what this file does. Each part does nothing if Fastify has changed what it leans on.

type Hook = (request: FastifyRequest, reply: FastifyReply, ...rest: unknown[]) => unknown;

/** What Fastify keeps for each route. */
export interface RouteContext extends Partial<Record<(typeof PHASES)[number], Hook[] | null>> {
  readonly logLevel?: string | undefined;
  readonly logSerializers?: Record<string, (value: never) => unknown>;
}

const PHASES = ['onRequest', 'preParsing', 'preValidation', 'preHandler'] as const;

/** Its symbols are not registered, so without importing it they can only be known by their descriptions. */
export function symbolOf(holder: object | null, name: string): symbol | undefined {
  if (holder === null) return undefined;
  const own = Object.getOwnPropertySymbols(holder).find(({ description }) => description === `fastify.${name}`);
  return own ?? symbolOf(Object.getPrototypeOf(holder) as object | null, name);
}

function memberOf(holder: object, name: string): unknown {
  const symbol = symbolOf(holder, name);
  return symbol && Reflect.get(holder, symbol);
}

/** Moves a hook before those that were added earlier, such as the one in which Nest runs its middleware. */
export function putFirst(app: FastifyInstance, hook: unknown): void {
  const hooks = (memberOf(app, 'hooks') as { onRequest?: unknown[] } | undefined)?.onRequest ?? [];
  if (hooks.includes(hook)) hooks.unshift(...hooks.splice(hooks.indexOf(hook), 1));
  for (const child of (memberOf(app, 'children') ?? []) as FastifyInstance[]) putFirst(child, hook);
}

/** Stops Fastify's own lines about a request, which would repeat ours. Those for 404 would also hold the query. */
export function silenceOwnLines(app: FastifyInstance): void {
  const symbol = symbolOf(app, 'logController');
  if (symbol === undefined) return;
  const controller = Object.create(Reflect.get(app, symbol) as object) as object;
  const streamError = (error: unknown, request: FastifyRequest): void => trackerOf(request.raw)?.fail(error);
  Reflect.set(app, symbol, Object.assign(controller, { isLogDisabled: () => true, streamError }));
}

/**
 * The same for the versions of Fastify 5 that have no log controller. They read a flag on the request's logger, whose
 * key is `flag`, for every line but that for 404.
 */
export function silenceRequest({ log, is404, raw }: FastifyRequest, flag: symbol): void {
  Reflect.set(log, flag, true);
  if (!is404) return;
  const notFound = `Route ${raw.method ?? ''}:${raw.url ?? ''} not found`;
  const info = log.info.bind<(...values: unknown[]) => void>(log);
  log.info = (...values: unknown[]) => (values[0] === notFound ? undefined : info(...values));
}

/**
 * A hook may call `done` from the callback of a shared connection, which runs in the scope of whichever request opened
 * that. So the hooks after it, and the handler, are put back in their own. A route with no hook but ours is left alone.
 */
export function keepHooksInScope(context: RouteContext): void {
  const lists = PHASES.map((phase) => context[phase] ?? []);
  if (lists.flat().length < 2) return;
  // In place, as the route's first request is on its way through them.
  for (const hooks of lists) hooks.splice(0, hooks.length, ...hooks.map(inScope));
  context.preHandler = [...(context.preHandler ?? []), inScope((_request, _reply, done) => (done as () => void)())];
}

function inScope(hook: Hook): Hook {
  return (request, reply, first, second) => {
    const tracker = trackerOf(request.raw);
    if (tracker === undefined || tracker.isCurrent) return hook(request, reply, first, second);
    return tracker.scope.run(hook.bind(undefined, request, reply, first, second));
  };
}

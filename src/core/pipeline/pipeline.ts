import type { Middleware } from '../contracts/middleware.js';
import type { Engine } from '../engine.js';
import { ConfigError, messageOf } from '../errors.js';
import type { Settings } from '../settings.js';
import { createHost } from './host.js';
import { Route } from './route.js';
import { Runner, type Step } from './runner.js';

/** The middleware that a registry runs, and the routes composed of it. */
export class Pipeline {
  /** Observers of every entry that belong to no middleware, such as the live tail. */
  readonly taps = new Set<Step>();
  /** While a middleware starts, the hooks that it adds wait for the routes that are about to be composed. */
  starting = false;
  private readonly runners = new Map<Middleware, Runner>();
  /** Routes by their loggers' own middleware: each is a step down this tree. */
  private routes: RouteBranch = { next: new Map() };
  private routed = new Set<Middleware>();
  private readonly warned = new Set<string>();

  constructor(private readonly engine: Engine) {}

  running(): Runner[] {
    return [...this.runners.values()];
  }

  runnerOf(middleware: Middleware): Runner | undefined {
    return this.runners.get(middleware);
  }

  /** Starts what `settings` need, again if `shutdown` closed it. If one throws, so does this; those started before it are then unused. */
  start(settings: Settings): void {
    for (const [middleware, { closed }] of this.runners) if (closed) this.runners.delete(middleware);
    for (const middleware of neededBy(settings)) this.startOne(middleware, settings.dryRun);
  }

  /** Forgets the routes, so that each is composed again when a logger next asks for it. */
  forgetRoutes(): void {
    this.routes = { next: new Map() };
    this.routed = new Set();
  }

  /** The route through a logger's own middleware and then the application's. */
  routeThrough(own: readonly Middleware[]): Route {
    let branch = this.routes;
    for (const middleware of own) {
      const next = branch.next.get(middleware) ?? { next: new Map() };
      branch.next.set(middleware, next);
      branch = next;
    }
    return (branch.route ??= this.compose(own));
  }

  /** Takes out the middleware that no route and none of `kept` uses, for the caller to close. */
  removeUnused(kept: readonly Settings[]): Runner[] {
    const needed = new Set([...this.routed, ...kept.flatMap(neededBy)]);
    const unused = [...this.runners].filter(([middleware]) => !needed.has(middleware));
    for (const [middleware] of unused) this.runners.delete(middleware);
    return unused.map(([, runner]) => runner);
  }

  private compose(own: readonly Middleware[]): Route {
    const { settings } = this.engine;
    const list = settings.active ? [...new Set([...own, ...settings.middleware])] : [];
    const all = withChildren(list);
    for (const middleware of all) {
      this.routed.add(middleware);
      try {
        this.startOne(middleware, settings.dryRun);
      } catch (error) {
        // Only a library's gets here, and a library's fault must not stop the application.
        this.engine.report(error as Error);
      }
    }
    const runnersOf = (some: readonly Middleware[]): Runner[] => some.flatMap((one) => this.runners.get(one) ?? []);
    this.warnOfOrder(runnersOf(all));
    return new Route(this.engine, runnersOf(list), runnersOf(all));
  }

  private startOne(middleware: Middleware, dryRun: boolean): void {
    if (this.runners.has(middleware)) return;
    const runner = new Runner(this.engine, middleware);
    const outer = this.starting;
    this.starting = true;
    this.runners.set(middleware, runner);
    try {
      runner.start(createHost(this.engine, runner, dryRun));
    } catch (error) {
      this.runners.delete(middleware);
      runner.withdraw();
      throw new ConfigError(`the middleware ${runner.name} could not start: ${messageOf(error)}`, { cause: error });
    } finally {
      this.starting = outer;
    }
  }

  private warnOfOrder(runners: readonly Runner[]): void {
    const index = runners.findIndex(({ object }) => object.drops);
    const dropper = runners[index]?.name;
    const late = runners.slice(index + 1).filter(({ object }) => object.counts);
    if (dropper === undefined || late.length === 0) return;
    const names = late.map(({ name }) => name).join(', ');
    const warning = `${dropper} stands before ${names}, which will miss the entries that it drops; move ${dropper} to the end`;
    if (!this.warned.has(warning)) this.engine.report(new ConfigError(warning));
    this.warned.add(warning);
  }
}

interface RouteBranch {
  route?: Route;
  readonly next: Map<Middleware, RouteBranch>;
}

function neededBy({ loggers, middleware }: Settings): Middleware[] {
  return withChildren([...loggers.flatMap((logger) => logger.middleware ?? []), ...middleware]);
}

/** Each middleware followed by those that it runs, with none twice. */
function withChildren(list: readonly Middleware[]): Middleware[] {
  return [
    ...new Set(list.flatMap((one) => [one, ...(typeof one === 'function' ? [] : withChildren(one.children ?? []))])),
  ];
}

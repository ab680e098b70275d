import { ConfigError, messageOf } from '../../util/errors.js';
import type { Clock } from '../clock.js';
import type { Host, Middleware } from '../contracts/middleware.js';
import type { Diagnostics } from '../diagnostics.js';
import type { LoggerSettings } from '../loggers/logger-settings.js';
import type { Limits } from '../values/field-set.js';
import { Chain } from './chain.js';
import type { Step } from './entry.js';
import { MiddlewareInstance } from './middleware-instance.js';
import { isUncalled } from './uncalled.js';

/** The settings that the pipeline follows. */
export interface PipelineSettings {
  /** The application's middleware. */
  readonly middleware: readonly Middleware[];
  readonly loggers: readonly Pick<LoggerSettings, 'middleware'>[];
  readonly limits: Limits;
  readonly dryRun: boolean;
}

/** Chains by their loggers' own middleware: each middleware is one step down this tree. */
interface ChainCache {
  chain?: Chain;
  readonly next: Map<Middleware, ChainCache>;
}

/** The middleware that a registry runs, and the chains composed of it. */
export class Pipeline {
  /** Observers of every entry that belong to no middleware, such as the live tail. */
  readonly taps = new Set<Step>();
  /** While a middleware starts, the hooks that it adds wait for the chains that are about to be composed. */
  starting = false;
  private readonly instances = new Map<Middleware, MiddlewareInstance>();
  private chains: ChainCache = { next: new Map() };
  private inChains = new Set<Middleware>();
  private readonly warned = new Set<string>();

  constructor(
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
    private readonly createHost: (instance: MiddlewareInstance, dryRun: boolean) => Host,
  ) {}

  running(): MiddlewareInstance[] {
    return [...this.instances.values()];
  }

  instanceOf(middleware: Middleware): MiddlewareInstance | undefined {
    return this.instances.get(middleware);
  }

  /** Starts what `settings` need, again if `shutdown` closed it. If one throws, so does this. */
  start(settings: PipelineSettings): void {
    for (const [middleware, { closed }] of this.instances) if (closed) this.instances.delete(middleware);
    for (const middleware of neededBy(settings)) this.startOne(middleware, settings.dryRun);
  }

  /** Forgets the chains, so that each is composed again when a logger next asks for it. */
  forgetChains(): void {
    this.chains = { next: new Map() };
    this.inChains = new Set();
  }

  /** The chain of a logger's own middleware and then the application's. */
  chainOf(own: readonly Middleware[], settings: PipelineSettings): Chain {
    let cache = this.chains;
    for (const middleware of own) {
      const next = cache.next.get(middleware) ?? { next: new Map() };
      cache.next.set(middleware, next);
      cache = next;
    }
    return (cache.chain ??= this.compose([...new Set([...own, ...settings.middleware])], settings));
  }

  /** Takes out the middleware that no chain and none of `kept` uses, for the caller to close. */
  removeUnused(kept: readonly PipelineSettings[]): MiddlewareInstance[] {
    const needed = new Set([...this.inChains, ...kept.flatMap(neededBy)]);
    const unused = [...this.instances].filter(([middleware]) => !needed.has(middleware));
    for (const [middleware] of unused) this.instances.delete(middleware);
    return unused.map(([, instance]) => instance);
  }

  private compose(list: readonly Middleware[], { limits, dryRun }: PipelineSettings): Chain {
    const { report } = this.diagnostics;
    const all = withChildren(list);
    for (const middleware of all) {
      this.inChains.add(middleware);
      try {
        this.startOne(middleware, dryRun);
      } catch (error) {
        // Only a library's middleware can fail here, and that must not stop the application.
        report(error as Error);
      }
    }
    const started = (some: readonly Middleware[]): MiddlewareInstance[] =>
      some.flatMap((one) => this.instances.get(one) ?? []);
    for (const factory of all.filter(isUncalled)) {
      const { name } = this.instances.get(factory) ?? factory;
      this.warn(`${name} was listed without being called, and so runs with its defaults; write ${name}()`);
    }
    this.warnOfOrder(started(all));
    return new Chain(started(list), started(all), { limits, taps: this.taps, report });
  }

  private startOne(middleware: Middleware, dryRun: boolean): void {
    if (this.instances.has(middleware)) return;
    const instance = new MiddlewareInstance(
      isUncalled(middleware) ? middleware() : middleware,
      this.clock,
      this.diagnostics,
    );
    const outer = this.starting;
    this.starting = true;
    this.instances.set(middleware, instance);
    try {
      instance.start(this.createHost(instance, dryRun));
    } catch (error) {
      this.instances.delete(middleware);
      instance.withdraw();
      throw new ConfigError(`the middleware ${instance.name} could not start: ${messageOf(error)}`, { cause: error });
    } finally {
      this.starting = outer;
    }
  }

  private warnOfOrder(instances: readonly MiddlewareInstance[]): void {
    const index = instances.findIndex(({ object }) => object.drops);
    const dropper = instances[index]?.name;
    const late = instances.slice(index + 1).filter(({ object }) => object.counts);
    if (dropper === undefined || late.length === 0) return;
    const names = late.map(({ name }) => name).join(', ');
    this.warn(
      `${dropper} stands before ${names}, which will miss the entries that it drops; move ${dropper} to the end`,
    );
  }

  private warn(warning: string): void {
    if (!this.warned.has(warning)) this.diagnostics.report(new ConfigError(warning));
    this.warned.add(warning);
  }
}

function neededBy({ loggers, middleware }: PipelineSettings): Middleware[] {
  return withChildren([...loggers.flatMap((logger) => logger.middleware ?? []), ...middleware]);
}

/** Each middleware followed by those that it runs, with none twice. */
function withChildren(list: readonly Middleware[]): Middleware[] {
  return [
    ...new Set(list.flatMap((one) => [one, ...(typeof one === 'function' ? [] : withChildren(one.children ?? []))])),
  ];
}

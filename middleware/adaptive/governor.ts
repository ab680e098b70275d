import { levelName, matchLoggers, type Entry, type Host, type Logger } from '../../src/index.js';
import { Meter } from '../shared/meter.js';
import { PerLogger } from '../shared/per-logger.js';
import type { AdaptiveSettings } from './options.js';
import { Raise, type Ending } from './raise.js';

/** Watches each logger's rate, and begins and ends the raises of one running `adaptive`. */
export class Governor {
  private readonly meters: PerLogger<Meter>;
  private readonly unmeasure: (() => void)[] = [];
  /** By pattern, so that loggers with one `target` share one raise and its limits. */
  private readonly raises = new Map<string, { raise: Raise; covers: (logger: string) => boolean }>();
  private readonly coolingUntil = new Map<string, number>();
  /** The raises that cover each logger, worked out again whenever one begins or ends. */
  private readonly covering = new Map<Logger, Raise[]>();
  private begun = 0;

  constructor(
    private readonly host: Host,
    private readonly settings: AdaptiveSettings,
  ) {
    const since = host.elapsed();
    this.meters = new PerLogger(settings.watches, ({ labels }) => {
      const meter = new Meter(settings.threshold, since);
      this.unmeasure.push(labels.measure('.error_rate', () => meter.perMinute(host.elapsed())));
      return meter;
    });
  }

  see(entry: Entry): void {
    if (entry.origin === 'raise') for (const raise of this.raisesOver(entry.logger)) raise.countExtra();
    else if (this.settings.threshold.concerns(entry)) this.judge(entry);
  }

  close(): void {
    for (const { raise } of this.raises.values()) raise.finish('closed');
    for (const undo of this.unmeasure) undo();
  }

  status(): Record<string, unknown> {
    const now = this.host.elapsed();
    return {
      raises: this.begun,
      raised: [...this.raises].map(([target, { raise }]) => ({ target, extraEntries: raise.extra })),
      coolingDown: [...this.coolingUntil].flatMap(([target, until]) => (until > now ? [target] : [])),
    };
  }

  private judge({ logger, level }: Entry): void {
    const now = this.host.elapsed();
    const meter = this.meters.get(logger);
    if (!meter?.add(level, now)) return;
    const pattern = this.settings.target ?? logger.name;
    const running = this.raises.get(pattern);
    if (running !== undefined) running.raise.extend(now);
    else if (now >= (this.coolingUntil.get(pattern) ?? now)) this.begin(pattern, logger.name, meter);
  }

  private begin(target: string, source: string, meter: Meter): void {
    const { host, settings } = this;
    const { level, labels = {} } = settings.change;
    const facts = (): object => ({
      target,
      source: source === target ? undefined : source,
      rate: meter.perMinute(host.elapsed()),
    });
    const raise: Raise = new Raise(host, settings, target, (ending) => this.restore(raise, ending, facts()));
    this.raises.set(target, { raise, covers: coverOf(target) });
    this.covering.clear();
    this.begun++;
    host.notice('warn', 'verbosity raised', {
      ...facts(),
      reason: settings.threshold.reason,
      set_level: level === undefined ? undefined : levelName(Number(level)),
      set_labels: Object.keys(labels).length > 0 ? labels : undefined,
      for_ms: Math.min(settings.lasts, settings.maxFor),
    });
    raise.declare(raise.since);
  }

  private restore({ pattern, since, extra }: Raise, reason: Ending, facts: object): void {
    const now = this.host.elapsed();
    const cooldown = reason === 'maxFor' || reason === 'maxEntries' ? this.settings.cooldown : undefined;
    if (cooldown !== undefined) this.coolingUntil.set(pattern, now + cooldown);
    this.raises.delete(pattern);
    this.covering.clear();
    const cost = { raised_ms: now - since, extra_entries: extra, cooldown_ms: cooldown };
    this.host.notice('info', 'verbosity restored', { ...facts, reason, ...cost });
  }

  private raisesOver(logger: Logger): Raise[] {
    let raises = this.covering.get(logger);
    if (raises === undefined) {
      raises = [...this.raises.values()].flatMap(({ raise, covers }) => (covers(logger.name) ? [raise] : []));
      this.covering.set(logger, raises);
    }
    return raises;
  }
}

function coverOf(pattern: string): (logger: string) => boolean {
  // Asked the other way round, since a logger's name may itself begin with the dash that means "all but".
  const outside = matchLoggers([`-${pattern}`], 'adaptive');
  return (logger) => !outside(logger);
}

import { levelName, type Entry, type Host } from '../../src/index.js';
import { RateWindow } from '../shared/rate-window.js';
import { PerLogger } from '../shared/per-logger.js';
import type { AdaptiveSettings } from './options.js';
import { Raise, type EndReason } from './raise.js';
import { Raises } from './raises.js';
import { BaselineRate } from './baseline-rate.js';

/** Watches each logger's rate, and begins and ends the raises of one running `adaptive`. */
export class AdaptiveController {
  private readonly rates: PerLogger<BaselineRate>;
  private readonly unmeasure: (() => void)[] = [];
  /** Loggers with one `target` share one raise and its limits. */
  private readonly raises = new Raises();
  /** The loggers that have met the condition during each raise. */
  private readonly sources = new Map<Raise, Set<BaselineRate>>();
  /** For each target that a limit has stopped, a test of whether it is still held back. */
  private readonly limited = new Map<string, () => boolean>();
  private begun = 0;

  constructor(
    private readonly host: Host,
    private readonly settings: AdaptiveSettings,
  ) {
    const since = host.elapsed();
    this.rates = new PerLogger(settings.watches, ({ labels }) => {
      const rateWindow = new RateWindow(settings.threshold, since);
      this.unmeasure.push(labels.measure('.error_rate', () => rateWindow.perMinute(host.elapsed())));
      return new BaselineRate(host, settings.threshold, rateWindow);
    });
  }

  observe(entry: Entry): void {
    if (entry.origin === 'raise') for (const raise of this.raises.over(entry.logger)) raise.countExtra();
    else if (this.settings.threshold.appliesTo(entry)) this.evaluate(entry);
  }

  close(): void {
    for (const raise of this.raises.all()) raise.finish('closed');
    for (const undo of this.unmeasure) undo();
  }

  status(): Record<string, unknown> {
    return {
      raises: this.begun,
      raised: this.raises.all().map(({ pattern, extra }) => ({ target: pattern, extraEntries: extra })),
      coolingDown: [...this.limited].flatMap(([target, isCoolingDown]) => (isCoolingDown() ? [target] : [])),
    };
  }

  private evaluate({ logger, level }: Entry): void {
    const { threshold, cooldown, target = logger.name } = this.settings;
    const now = this.host.elapsed();
    const rate = this.rates.get(logger);
    if (rate === undefined) return;
    const met = rate.rateWindow.add(level, now);
    const unusual = level >= threshold.level && rate.isExceeded(now);
    if (!met) return;
    const running = this.raises.get(target);
    const coolingDown = cooldown !== undefined && this.limited.get(target)?.() === true;
    if (running === undefined && (coolingDown || !unusual)) return;
    const raise = running ?? this.begin(target, logger.name, rate.rateWindow);
    rate.countFor(raise);
    this.sources.get(raise)?.add(rate);
    if (running === undefined) raise.apply(now);
    else if (unusual) raise.extend(now);
  }

  private begin(target: string, source: string, rateWindow: RateWindow): Raise {
    const { host, settings } = this;
    const { level, labels = {} } = settings.change;
    const facts = (): object => ({
      target,
      source: source === target ? undefined : source,
      rate: rateWindow.perMinute(host.elapsed()),
    });
    const raise: Raise = new Raise(host, settings, target, (reason) => this.restore(raise, reason, facts()));
    this.raises.add(raise);
    this.sources.set(raise, new Set());
    this.limited.delete(target);
    this.begun++;
    host.notice('warn', 'verbosity raised', {
      ...facts(),
      reason: settings.threshold.reason,
      set_level: level === undefined ? undefined : levelName(Number(level)),
      set_labels: Object.keys(labels).length > 0 ? labels : undefined,
      for_ms: Math.min(settings.duration, settings.maxFor),
    });
    return raise;
  }

  private restore(raise: Raise, reason: EndReason, facts: object): void {
    const now = this.host.elapsed();
    const next = reason === 'maxFor' || reason === 'maxEntries' ? this.startCooldown(raise, now) : {};
    this.raises.delete(raise);
    this.sources.delete(raise);
    const cost = { raised_ms: now - raise.since, extra_entries: raise.extra };
    this.host.notice('info', 'verbosity restored', { ...facts, reason, ...cost, ...next });
  }

  /** Stops a raise that hit a limit from restarting at once. Returns the fields that the notice reports about that. */
  private startCooldown(raise: Raise, now: number): object {
    const { cooldown, threshold } = this.settings;
    if (cooldown !== undefined) {
      this.limited.set(raise.pattern, () => this.host.elapsed() < now + cooldown);
      return { cooldown_ms: cooldown };
    }
    const rates = [...(this.sources.get(raise) ?? [])];
    for (const rate of rates) rate.learn(now);
    this.limited.set(raise.pattern, () => rates.some(({ perWindow }) => perWindow > 0));
    return { usual_rate: Math.round(((rates[0]?.perWindow ?? 0) * 60_000) / threshold.within) };
  }
}

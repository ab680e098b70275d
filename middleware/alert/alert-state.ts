import type { Entry, Host } from '../../src/index.js';
import type { RateWindow } from '../shared/rate-window.js';
import { KindCounts } from './kind-counts.js';
import type { AlertNotification, AlertSample } from './notifier.js';
import type { Rule } from './alert-rules.js';
import { sampleOf } from './alert-samples.js';

const SAMPLES = 3;
const SAMPLE_EVERY = 1000;

interface Firing {
  readonly startsAt: number;
  count: number;
}

/** One rule's alert for one logger: it fires once, stays firing, and resolves. */
export class AlertState {
  firing: Firing | undefined = undefined;

  private samples: { readonly at: number; readonly sample: AlertSample }[] = [];
  private readonly kinds: KindCounts;
  private checkAt = Infinity;
  private cancelCheck: (() => void) | undefined = undefined;

  constructor(
    private readonly host: Host,
    readonly rule: Rule,
    readonly logger: string,
    private readonly rateWindow: RateWindow,
    private readonly resolved: (notification: AlertNotification) => void,
  ) {
    this.kinds = new KindCounts(rule.threshold.within);
  }

  /** Takes an entry that concerns the rule's threshold, and returns a notification if that makes it fire. */
  observe(entry: Entry): AlertNotification | undefined {
    const now = this.host.elapsed();
    const fires = this.rateWindow.add(entry.level, now) && this.firing === undefined;
    if (entry.level >= this.rule.threshold.level) {
      if (fires || this.wantsSample(now)) this.keepSample(entry, now);
      this.kinds.add(entry, now, this.firing !== undefined);
      if (this.firing !== undefined) this.firing.count++;
    }
    const notification = fires ? this.fire(now) : undefined;
    // A ratio can stop holding early, so the alert may resolve before the check that is scheduled.
    if (this.firing !== undefined && this.resolvesAt < this.checkAt) this.check();
    return notification;
  }

  private get resolvesAt(): number {
    return this.rateWindow.holdsUntil + this.rule.resolveAfter;
  }

  /** Samples are costly, so only the last few entries before the threshold are sampled, and then one a second. */
  private wantsSample(now: number): boolean {
    const { count } = this.rule.threshold;
    if (!this.rateWindow.reaches(count, now)) return this.rateWindow.reaches(count - SAMPLES + 1, now);
    return now - (this.samples.at(-1)?.at ?? -Infinity) >= SAMPLE_EVERY;
  }

  private keepSample(entry: Entry, at: number): void {
    if (this.samples.push({ at, sample: sampleOf(entry) }) > SAMPLES) this.samples.shift();
  }

  private fire(now: number): AlertNotification {
    this.samples = this.samples.filter(({ at }) => now - at < this.rule.threshold.within);
    this.kinds.fire(now);
    this.firing = { startsAt: this.host.now(), count: this.rateWindow.count(now) };
    return this.announce('firing', this.firing);
  }

  private readonly check = (): void => {
    const { firing, resolvesAt } = this;
    const left = resolvesAt - this.host.elapsed();
    this.cancelCheck?.();
    this.checkAt = left > 0 ? resolvesAt : Infinity;
    if (left > 0) this.cancelCheck = this.host.after(left, this.check);
    else if (firing !== undefined) {
      this.firing = undefined;
      this.resolved(this.announce('resolved', firing));
    }
  };

  private announce(state: AlertNotification['state'], { startsAt, count }: Firing): AlertNotification {
    const { host, logger } = this;
    const { name, labels, threshold } = this.rule;
    const fires = state === 'firing';
    const reason = fires ? threshold.reason : 'quiet';
    const rate = this.rateWindow.perMinute(host.elapsed());
    host.notice(fires ? 'warn' : 'info', `alert ${state}`, { alert: name, target: logger, count, rate, reason });
    // The clock may have been set back since, and no receiver accepts an end before the start.
    const end = fires ? {} : { endsAt: Math.max(startsAt, host.now()) };
    const samples = this.samples.map(({ sample }) => sample);
    const kinds = this.kinds.top(host.elapsed());
    return { name, state, logger, count, startsAt, ...end, reason: threshold.reason, labels, kinds, samples };
  }
}

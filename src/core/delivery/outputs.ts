import type { Engine } from '../engine.js';
import type { LogEntry } from '../entry.js';
import { ConfigError, messageOf } from '../errors.js';
import { isExiting } from '../exit.js';
import type { Settings } from '../settings.js';
import { Account } from './account.js';
import { ByteBuffer } from './bytes.js';
import type { Outlet, OutletHost } from './outlet.js';

/** A format, ready to run. */
export interface Encoder {
  /** Appends the entry's whole line to `out`. */
  encode(entry: LogEntry, out: ByteBuffer): void;
}

/** One item of `outputs`, checked. */
export interface OutputPlan {
  readonly outlet: Outlet;
  readonly encoder: Encoder;
  readonly level: number;
  readonly maxLevel: number;
  readonly covers: ((logger: string) => boolean) | undefined;
  /** The URL that the sink was made from, by which the next configuration finds it again. */
  readonly url?: string | undefined;
}

interface Target extends OutputPlan {
  readonly account: Account;
}

/** The outputs of one logger that share a format, and so one encoding. */
export interface Lane {
  readonly encoder: Encoder;
  readonly targets: readonly Target[];
}

/** The sinks that a registry has open, and which of them each logger writes to. */
export class Outputs {
  private readonly accounts = new Map<Outlet, Account>();
  private targets: readonly Target[] = [];
  private allLanes: readonly Lane[] = [];
  private readonly host: OutletHost;

  constructor(private readonly engine: Engine) {
    this.host = {
      now: () => engine.now(),
      elapsed: () => engine.elapsed(),
      notice: (level, message, fields) => engine.notice(level, message, fields),
      report: engine.report,
    };
  }

  /** The books of the sinks that the present settings write to. */
  inUse(): Account[] {
    return [...new Set(this.targets.map(({ account }) => account))];
  }

  all(): Account[] {
    return [...this.accounts.values()];
  }

  /** Opens the sinks that `settings` need. If one throws, so does this; those opened before it are then unused. */
  open({ outputs }: Settings): void {
    for (const { outlet } of outputs) {
      const known = this.accounts.get(outlet);
      if (known !== undefined && known.state !== 'closed') continue;
      try {
        outlet.acquire(this.host);
      } catch (error) {
        if (error instanceof ConfigError) throw error;
        throw new ConfigError(`outputs: ${outlet.name} could not be opened: ${messageOf(error)}`, { cause: error });
      }
      const account = known ?? new Account(this.engine, outlet, this.nameFor(outlet, outputs));
      account.state = isExiting() ? 'exiting' : 'open';
      this.accounts.set(outlet, account);
    }
  }

  configure({ outputs }: Settings): void {
    this.targets = outputs.flatMap((plan) => {
      const account = this.accounts.get(plan.outlet);
      return account === undefined ? [] : [{ ...plan, account }];
    });
    this.allLanes = toLanes(this.targets);
  }

  lanesOf(logger: string): readonly Lane[] {
    const targets = this.targets.filter(({ covers }) => covers?.(logger) ?? true);
    return targets.length === this.targets.length ? this.allLanes : toLanes(targets);
  }

  /** Takes out the sinks that none of `kept` writes to, for the caller to close. */
  removeUnused(kept: readonly Settings[]): Account[] {
    const needed = new Set(kept.flatMap(({ outputs }) => outputs.map(({ outlet }) => outlet)));
    const unused = this.all().filter(({ outlet }) => !needed.has(outlet));
    for (const { outlet } of unused) this.accounts.delete(outlet);
    return unused;
  }

  private nameFor({ name }: Outlet, plans: readonly OutputPlan[]): string {
    const taken = plans.map(({ outlet }) => this.accounts.get(outlet)?.name);
    let free = name;
    for (let number = 2; taken.includes(free); number++) free = `${name} #${String(number)}`;
    return free;
  }
}

function toLanes(targets: readonly Target[]): Lane[] {
  const encoders = new Set(targets.map(({ encoder }) => encoder));
  return [...encoders].map((encoder) => ({ encoder, targets: targets.filter((target) => target.encoder === encoder) }));
}

/** Lines for sinks that may keep them. Like Node's own pool of buffers, it is small, since one line keeps it alive. */
const slab = new ByteBuffer(16 * 1024);

/** Writes an entry that has left the pipeline to each output that takes it. */
export function deliver(entry: LogEntry): void {
  const { level, node } = entry;
  let taken = false;
  for (const { encoder, targets } of node.lanes) {
    let line: Uint8Array | undefined;
    for (const { account, level: least, maxLevel } of targets) {
      if (level < least || level > maxLevel) continue;
      taken = true;
      const { gatherer } = account.outlet;
      if (gatherer !== undefined && targets.length === 1 && account.state === 'open') {
        encoder.encode(entry, gatherer.lend());
        gatherer.commit(entry, account.expect());
      } else account.send((line ??= encodeApart(encoder, entry)), entry);
    }
  }
  if (!taken) node.engine.drop('no_output', 1);
}

function encodeApart(encoder: Encoder, entry: LogEntry): Uint8Array {
  const start = slab.length;
  encoder.encode(entry, slab);
  return slab.giveAway(start);
}

import type { Diagnostics } from '../core/diagnostics.js';
import { ConfigError, messageOf } from '../util/errors.js';
import type { BaseSink, SinkHost } from './base-sink.js';
import { isExiting } from './exit.js';
import { Output } from './output.js';
import { Writer, type Target } from './writer.js';

/** One item of `outputs`, checked. */
export interface OutputPlan extends Omit<Target, 'output'> {
  readonly sink: BaseSink;
  readonly covers: ((logger: string) => boolean) | undefined;
  /** The URL that the sink was made from, by which the next configuration finds it again. */
  readonly url?: string | undefined;
}

/** The sinks that a registry has open, and which of them each logger writes to. */
export class Outputs {
  private readonly bySink = new Map<BaseSink, Output>();
  private targets: readonly (OutputPlan & Target)[] = [];
  /** Shared by the loggers that write to every output, which is most of them. */
  private writerToAll: Writer;

  constructor(
    private readonly host: SinkHost,
    private readonly diagnostics: Diagnostics,
  ) {
    this.writerToAll = new Writer([], host, diagnostics);
  }

  /** Those that the present settings write to. */
  inUse(): Output[] {
    return [...new Set(this.targets.map(({ output }) => output))];
  }

  all(): Output[] {
    return [...this.bySink.values()];
  }

  /** Opens the sinks of `plans`. If one throws, so does this; those opened before it are then unused. */
  open(plans: readonly OutputPlan[]): void {
    for (const { sink } of plans) {
      const known = this.bySink.get(sink);
      if (known !== undefined && known.state !== 'closed') continue;
      try {
        sink.acquire(this.host);
      } catch (error) {
        if (error instanceof ConfigError) throw error;
        throw new ConfigError(`outputs: ${sink.name} could not be opened: ${messageOf(error)}`, { cause: error });
      }
      const output = known ?? new Output(sink, this.nameFor(sink, plans), this.host, this.diagnostics);
      output.state = isExiting() ? 'exiting' : 'open';
      this.bySink.set(sink, output);
    }
  }

  /** Puts plans in force whose sinks are open. */
  use(plans: readonly OutputPlan[]): void {
    this.targets = plans.flatMap((plan) => {
      const output = this.bySink.get(plan.sink);
      return output === undefined ? [] : [{ ...plan, output }];
    });
    this.writerToAll = new Writer(this.targets, this.host, this.diagnostics);
  }

  writerFor(logger: string): Writer {
    const targets = this.targets.filter(({ covers }) => covers?.(logger) ?? true);
    return targets.length === this.targets.length ? this.writerToAll : new Writer(targets, this.host, this.diagnostics);
  }

  /** Takes out the outputs that none of `kept` writes to, for the caller to close. */
  removeUnused(kept: readonly OutputPlan[]): Output[] {
    const unused = this.all().filter(({ sink }) => !kept.some((plan) => plan.sink === sink));
    for (const { sink } of unused) this.bySink.delete(sink);
    return unused;
  }

  private nameFor({ name }: BaseSink, plans: readonly OutputPlan[]): string {
    const taken = plans.map(({ sink }) => this.bySink.get(sink)?.name);
    let free = name;
    for (let number = 2; taken.includes(free); number++) free = `${name} #${String(number)}`;
    return free;
  }
}

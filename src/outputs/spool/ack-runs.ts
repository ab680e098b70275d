import type { Ack } from '../../delivery/base-sink.js';

/** The acks of lines on disk, in order. An output gives its lines the same one, so a run of them is kept once. */
export class AckRuns {
  private readonly runs: { readonly ack: Ack; count: number }[] = [];

  push(ack: Ack, count = 1): void {
    const last = this.runs.at(-1);
    if (last?.ack === ack) last.count += count;
    else if (count > 0) this.runs.push({ ack, count });
  }

  unshift(acks: readonly Ack[]): void {
    const later = this.runs.splice(0);
    for (const ack of acks) this.push(ack);
    for (const { ack, count } of later) this.push(ack, count);
  }

  shift(): Ack | undefined {
    const [first] = this.runs;
    if (first !== undefined && --first.count === 0) this.runs.shift();
    return first?.ack;
  }
}

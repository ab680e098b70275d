import type { MiddlewareInstance } from '../../core/pipeline/middleware-instance.js';
import type { Censor } from '../../core/values/redactor.js';
import type { Engine } from '../../engine/engine.js';
import { censorsOf } from './plain-serializer.js';

const LOOK_EVERY = 5000;

/**
 * Knows which censors a story has yet to pass. `recorder` reads its lines with the censors that were in force at the
 * call, so that leaves those which a later `configure` has added. They are noticed within seconds.
 */
export class CensorHistory {
  /** For each recorder, when each censor was first seen beside it, in epoch milliseconds. */
  private readonly seen = new WeakMap<MiddlewareInstance, WeakMap<Censor, number>>();
  private cancel: (() => void) | undefined = undefined;

  constructor(private readonly engine: Pick<Engine, 'clock' | 'pipeline'>) {}

  start(): void {
    for (const instance of this.engine.pipeline.running()) this.owed(instance, Infinity);
    this.cancel = this.engine.clock.after(LOOK_EVERY, () => this.start());
  }

  stop(): void {
    this.cancel?.();
  }

  /** The censors that what `instance` recorded at `time` has not passed. Nothing is known of users' own middleware. */
  owed(instance: MiddlewareInstance, time: number): Censor[] {
    const censors = censorsOf(this.engine);
    if (instance.name !== 'recorder') return censors;
    const since = this.seen.get(instance) ?? new WeakMap(censors.map((censor) => [censor, -Infinity]));
    this.seen.set(instance, since);
    for (const censor of censors) if (!since.has(censor)) since.set(censor, this.engine.clock.now());
    return censors.filter((censor) => time <= (since.get(censor) ?? Infinity));
  }
}

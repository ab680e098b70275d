import type { Logger } from '../../src/index.js';

/** State for each logger that `wanted` accepts, made when it is first asked for. The registry bounds their number. */
export class PerLogger<State> {
  private readonly states = new Map<Logger, State | null>();

  constructor(
    private readonly wanted: (name: string) => boolean,
    private readonly create: (logger: Logger) => State,
  ) {}

  get(logger: Logger): State | undefined {
    let state = this.states.get(logger);
    if (state === undefined) this.states.set(logger, (state = this.wanted(logger.name) ? this.create(logger) : null));
    return state ?? undefined;
  }

  all(): State[] {
    return [...this.states.values()].filter((state) => state !== null);
  }
}

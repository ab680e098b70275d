import type { Censor, SecretPath } from '../../core/values/redactor.js';

/** A place in an entry that lies on some of the censors' paths. The steps below it are made when they are first met. */
export class PathStep {
  /** The censor whose path ends here. */
  readonly censor: Censor | undefined;
  /** The steps by the names that the paths have next, `*` among them. Null is one that is not made yet. */
  private readonly steps = new Map<string, PathStep | null>();

  constructor(
    private readonly paths: readonly SecretPath[],
    private readonly depth = 0,
  ) {
    this.censor = paths.find(({ keys }) => keys.length === depth)?.censor;
    for (const { keys } of paths) if (depth < keys.length) this.steps.set(keys[depth] ?? '', null);
  }

  /** The step to a member or an item, unless that leaves every path. */
  next(name: string): PathStep | undefined {
    const step = this.steps.get(name);
    if (step === undefined) return name === '*' ? undefined : this.next('*');
    return step ?? this.make(name);
  }

  private make(name: string): PathStep {
    const { depth } = this;
    const open = this.paths.filter(({ keys }) => keys[depth] === name || keys[depth] === '*');
    const step = new PathStep(open, depth + 1);
    this.steps.set(name, step);
    return step;
  }
}

import { Redactor, type Censor } from '../../core/values/redactor.js';
import { Serializer } from '../../core/values/serializer.js';
import type { Engine } from '../../engine/engine.js';

/** The censors of all running middleware, whichever loggers it is for. */
export function censorsOf({ pipeline }: Pick<Engine, 'pipeline'>): Censor[] {
  return pipeline.running().flatMap(({ hooks }) => hooks.censors);
}

/**
 * A serializer that treats values from users' code like an entry's fields: bounded, and with no cycles or BigInts. Give
 * it only the censors that the values have not passed yet, since a replacement such as a hash must be made once.
 */
export function plainSerializer({ tree }: Pick<Engine, 'tree'>, censors: readonly Censor[] = []): Serializer {
  const redactor = censors.length > 0 ? new Redactor(censors, tree.report) : undefined;
  const value = (field: { toJSON(): unknown }): unknown => field.toJSON();
  return new Serializer({ ...tree.limits, redactor, duration: value, resolve: value });
}

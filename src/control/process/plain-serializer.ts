import { Serializer } from '../../core/values/serializer.js';
import type { Engine } from '../../engine/engine.js';

/** A serializer that treats values from users' code like an entry's fields: redacted, bounded, no cycles or BigInts. */
export function plainSerializer(engine: Pick<Engine, 'dispatchers' | 'tree'>): Serializer {
  const { depth, lineBytes, redactor } = engine.dispatchers.of(engine.tree.root).options;
  const value = (field: { toJSON(): unknown }): unknown => field.toJSON();
  return new Serializer({ depth, lineBytes, redactor, duration: value, resolve: value });
}

import { Serializer } from '../../core/values/serializer.js';
import type { Engine } from '../../engine/engine.js';

/** Reads what users' code gives as an entry's fields are read: censored, bounded, and free of cycles and BigInts. */
export function plainReader(engine: Engine): Serializer {
  const { depth, lineBytes, redactor } = engine.dispatchers.of(engine.tree.root).options;
  const value = (field: { toJSON(): unknown }): unknown => field.toJSON();
  return new Serializer({ depth, lineBytes, redactor, duration: value, resolve: value });
}

import type { Engine } from '../../core/engine.js';
import { Reader } from '../../core/values/reader.js';

/** Reads what users' code gives as an entry's fields are read: censored, bounded, and free of cycles and BigInts. */
export function plainReader(engine: Engine): Reader {
  const { depth, lineBytes, censorship } = engine.tree.root.route.reading;
  const value = (field: { toJSON(): unknown }): unknown => field.toJSON();
  return new Reader({ depth, lineBytes, censorship, duration: value, resolve: value });
}

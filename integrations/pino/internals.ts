import { defaultRegistry, type Logger, type Registry } from '../../src/index.js';
import { toJson } from './message.js';

/**
 * For its `customProps`, pino-http reads two private symbols of pino's. They are not registered, so without pino they
 * can only be known by their descriptions, which takes a proxy.
 */
export function withPinoSymbols<Face extends { bindings(): object }>(face: Face): Face {
  return new Proxy(face, {
    get(_face, key): unknown {
      const description = typeof key === 'symbol' ? key.description : undefined;
      if (description === 'pino.stringify') return toJson;
      // pino-http looks in this text for JSON from which it has taken the braces.
      if (description === 'pino.chindings') return toJson(face.bindings()).replace(/[{}]/g, '');
      return Reflect.get(face, key);
    },
  });
}

const FLUSH = Symbol.for('logweir.flush');

/** Flushes the registry that a logger belongs to. One from an older copy of the package cannot say which that is. */
function flushRegistryOf(log: Logger): ReturnType<Registry['flush']> {
  return (log as { [FLUSH]?: () => ReturnType<Registry['flush']> | undefined })[FLUSH]?.() ?? defaultRegistry.flush();
}

/** Flushes in pino's manner, with a callback. */
export function flushThen(log: Logger, callback: ((error?: Error) => void) | undefined): void {
  void flushRegistryOf(log).then(({ pending }) => {
    if (pending === 0) callback?.();
    else callback?.(new Error(`${String(pending)} lines were still undelivered when the time was up`));
  });
}

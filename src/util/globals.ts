const home = globalThis as Record<symbol, unknown>;

/** The value that some copy of the package has shared under this name, if any has. */
export function findShared(name: string): unknown {
  return home[Symbol.for(`logweir.${name}`)];
}

/**
 * The one value of this name in the process, made by whichever copy of the package asks first. A library and its
 * application may each have installed their own, and they must still share loggers and request scope.
 */
export function shared<Value>(name: string, create: () => Value): Value {
  const value = (findShared(name) as Value | undefined) ?? create();
  Object.defineProperty(home, Symbol.for(`logweir.${name}`), { value, configurable: true });
  return value;
}

/**
 * The one value of this name in the process, made by whichever copy of the package asks first. A library and its
 * application may each have installed their own, and they must still share loggers and request scope.
 */
export function shared<Value>(name: string, create: () => Value): Value {
  const home = globalThis as Record<symbol, Value | undefined>;
  const key = Symbol.for(`logweir.${name}`);
  const value = home[key] ?? create();
  Object.defineProperty(home, key, { value, configurable: true });
  return value;
}

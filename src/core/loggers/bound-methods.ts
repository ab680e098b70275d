// A logger's methods are closures over it, so that `promise.catch(log.error)` logs through that logger.

/** Where a logger keeps the methods that have been made so far. */
export interface MethodCache {
  methods: unknown[] | undefined;
}

/** Gives a class a getter for each method, which makes it on first use. A child then pays only for those it calls. */
export function defineMethods<Owner extends MethodCache>(
  prototype: Owner,
  makers: Readonly<Record<string, (owner: Owner) => unknown>>,
): void {
  Object.entries(makers).forEach(([name, make], index, { length }) => {
    Object.defineProperty(prototype, name, {
      get(this: Owner) {
        return ((this.methods ??= new Array<unknown>(length))[index] ??= make(this));
      },
      set(this: Owner, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, configurable: true });
      },
      configurable: true,
    });
  });
}

/** Makes the methods an object's own values. Test runners' mocks replace those, but not all of them replace a getter. */
export function ownMethods(owner: object, names: readonly string[]): void {
  for (const name of names) Reflect.set(owner, name, Reflect.get(owner, name));
}

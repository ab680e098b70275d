import { shared } from '../../src/util/globals.js';

type Listener = (message: unknown) => void;

const listenersOf = (name: string): Set<Listener> => shared(`channel.${name}`, () => new Set());

/** As much of `node:diagnostics_channel` as the integrations use. */
export function channel(name: string) {
  const listeners = listenersOf(name);
  return {
    name,
    get hasSubscribers(): boolean {
      return listeners.size > 0;
    },
    publish: (message: unknown): void => listeners.forEach((listener) => listener(message)),
  };
}

export const subscribe = (name: string, listener: Listener): void => void listenersOf(name).add(listener);
export const unsubscribe = (name: string, listener: Listener): boolean => listenersOf(name).delete(listener);

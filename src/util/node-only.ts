import { ConfigError } from './errors.js';

/** Stands in for a function that the build for browsers and edge runtimes does not have. */
export function nodeOnly(name: string): () => never {
  return () => {
    throw new ConfigError(
      `${name} needs Node, Bun or Deno, and this is logweir's build for browsers and edge runtimes`,
    );
  };
}

/** Stands in for a part that this build has, but only for a program that imports it. */
export function importOnly(name: string): () => never {
  return () => {
    throw new ConfigError(
      `${name} cannot be chosen by name in a browser or an edge runtime; import it from logweir/outputs`,
    );
  };
}

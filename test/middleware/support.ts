import assert from 'node:assert/strict';
import { ConfigError } from '../../src/index.js';

export const SECOND = 1000;
export const MINUTE = 60_000;

export function times(count, action) {
  for (let index = 0; index < count; index++) action(index);
}

export function statusOf(logs, name) {
  return logs.stats().middleware.find((middleware) => middleware.name === name).status;
}

/** One test for each `[options, message]`: the factory refuses the options at once, with that message. */
export function refuses(factory, cases) {
  for (const [options, message] of cases) {
    it(`refuses bad options: ${message.source}`, () => {
      assert.throws(
        () => factory(options),
        (error) => error instanceof ConfigError && assert.match(error.message, message) === undefined,
      );
    });
  }
}

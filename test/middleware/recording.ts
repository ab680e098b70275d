import { recorder } from '../../middleware/index.js';
import { setUp } from '../support/logs.js';
import { statusOf, times } from './support.js';

/** A registry with a recorder between `before` and `after`, and ways to run jobs in it and read their stories. */
export function recording(options = {}, { before = [], after = [], ...config } = {}) {
  const middleware = recorder(options);
  const world = setUp({ middleware: [...before, middleware, ...after], ...config });
  const failures = () => world.logs.stats().middleware.find(({ name }) => name === 'recorder').failures;
  let jobs = 0;
  return {
    ...world,
    failures,
    status: () => statusOf(world.logs, 'recorder'),
    kinds: () => failures().kinds.map(({ name, count }) => [name, count]),
    latest: (index = 0) => middleware.story(failures().kinds[index].id),
    /** Runs a job that logs `steps` debug lines and then calls `end`. Returns its id. */
    job(end = () => undefined, { steps = 2, fields = {} } = {}) {
      const id = ++jobs;
      world.logs.withScope(
        { id, ...fields },
        () => (times(steps, (step) => world.log.debug('step', { step })), end(id)),
      );
      return id;
    },
    /** How many recorded lines each job has in the log. */
    stories() {
      const lines = new Map();
      for (const { id, recorded } of world.lines()) if (recorded) lines.set(id, (lines.get(id) ?? 0) + 1);
      return lines;
    },
    /** Each line's message, with the reason of a recorded one. */
    told: () => world.lines().map(({ msg, recorded_for }) => (recorded_for ? `${msg} (${recorded_for})` : msg)),
  };
}

import type { MiddlewareObject } from '../../src/index.js';
import { Runs } from '../shared/runs.js';
import { toSettings, type RecorderOptions } from './options.js';
import { Recording } from './recording.js';

/**
 * A flight recorder: holds the entries that a logger's level hides, and writes them, with `recorded: true`, only when
 * their request or job fails or is slow. Each kind of failure has its own budget, so a flood hides no rare one.
 *
 * Nothing else sees a held entry. A released one passes through the whole pipeline with its own time, values and span.
 * A logger that is off records nothing, and an entry that is itself hidden releases nothing. What a scope's code logs
 * after the scope has ended, as behind a 202, is a new story of that scope.
 *
 * The recorder only watches a crash, so the process ends as it would have. Crashes have a budget of their own: three at
 * once, then one a minute.
 *
 * The notice `recorded entries withheld` has the `stories` and lines (`count`) that were kept back, and the ten largest
 * `kinds`. `status()` has `held`, `bytes`, `released`, `discarded`, `evicted` and `withheld`. The last three never
 * entered the pipeline, so they are not among `stats().dropped`. The kinds are in `stats().middleware[i].failures`.
 *
 * @example configure({ level: 'info', middleware: [recorder()] });
 */
export function recorder(options: RecorderOptions = {}): MiddlewareObject {
  const settings = toSettings(options);
  const runs = new Runs<Recording>();
  return {
    name: 'recorder',
    start: (host) => runs.start(new Recording(host, settings)),
    handle(entry, next) {
      runs.current?.observe(entry);
      next(entry);
    },
    flush: () => runs.current?.writer.notice.send(),
    close: () => runs.close(),
    status: () => runs.latest?.status() ?? {},
    failures: () => runs.latest?.writer.failures(),
    story: (id) => runs.latest?.writer.latest.read(id),
  };
}

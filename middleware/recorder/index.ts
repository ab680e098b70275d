import type { MiddlewareObject } from '../../src/index.js';
import { Runs } from '../shared/runs.js';
import { toSettings, type RecorderOptions } from './options.js';
import { Recording } from './recording.js';

/**
 * A flight recorder: holds the entries that a logger's level hides, and writes them, with `recorded: true`, only when
 * their request or job fails or is slow. Each kind of failure has its own budget, so a flood hides no rare one.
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

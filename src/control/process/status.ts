import { hostname } from 'node:os';
import type { MiddlewareStats } from '../../core/contracts/reports.js';
import type { Engine } from '../../core/engine.js';
import { Reader } from '../../core/values/reader.js';
import type { ControlResult, FiringAlert, StatusResult } from '../protocol/methods.js';
import type { Rates } from './rates.js';

export type ProcessStatus = Omit<StatusResult, keyof ControlResult>;

export function describeProcess(engine: Engine, rates: Rates): ProcessStatus {
  const stats = engine.stats();
  const middleware = stats.middleware.map((one) => withPlainStatus(one, engine));
  return {
    ...stats,
    processes: [{ host: hostname(), pid: process.pid, uptime: Math.round(process.uptime() * 1000) }],
    activity: rates.activity(),
    outputs: stats.outputs.map((output) => withPlainStatus(output, engine)),
    middleware,
    alerts: middleware.flatMap(alertsOf),
  };
}

/** A status comes from users' code, so it is read as a field is: cycles and BigInts cannot break the answer. */
function withPlainStatus<Part extends MiddlewareStats>(part: Part, engine: Engine): Part {
  if (part.status === undefined) return part;
  const { depth, lineBytes, censorship } = engine.tree.root.route.reading;
  const value = (field: { toJSON(): unknown }): unknown => field.toJSON();
  const reader = new Reader({ depth, lineBytes, censorship, duration: value, resolve: value });
  return { ...part, status: reader.field('status', part.status) };
}

function alertsOf({ name, status }: MiddlewareStats): FiringAlert[] {
  if (name !== 'alert' || !Array.isArray(status?.firing)) return [];
  return (status.firing as FiringAlert[]).map(({ name: rule, logger, count, startsAt }) => ({
    name: rule,
    logger,
    count,
    // Epoch milliseconds, whether it was given as that, as a Date or as ISO text.
    startsAt: new Date(startsAt).getTime(),
  }));
}

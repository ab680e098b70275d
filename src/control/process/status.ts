import { hostname } from 'node:os';
import type { MiddlewareStats } from '../../core/contracts/reports.js';
import type { Engine } from '../../engine/engine.js';
import type { ControlResult, FiringAlert, StatusResult } from '../protocol/method-types.js';
import type { Rates } from './rates.js';
import { plainSerializer } from './plain-serializer.js';

export type ProcessStatus = Omit<StatusResult, keyof ControlResult>;

export function describeProcess(engine: Engine, rates: Rates): ProcessStatus {
  const stats = engine.stats();
  const middleware = stats.middleware.map((one) => withPlainStatus(withoutFailures(one), engine));
  return {
    ...stats,
    processes: [{ host: hostname(), pid: process.pid, uptime: Math.round(process.uptime() * 1000) }],
    activity: rates.activity(),
    outputs: stats.outputs.map((output) => withPlainStatus(output, engine)),
    middleware,
    alerts: middleware.flatMap(alertsOf),
  };
}

/** A status comes from users' code, so it is serialized like a field: cycles and BigInts cannot break the response. */
function withPlainStatus<Part extends MiddlewareStats>(part: Part, engine: Engine): Part {
  return part.status === undefined ? part : { ...part, status: plainSerializer(engine).field('status', part.status) };
}

/** Leaves out `failures`: the console polls the status often, and a recorder may hold a thousand kinds. */
function withoutFailures({ name, status }: MiddlewareStats): MiddlewareStats {
  return { name, ...(status !== undefined && { status }) };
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

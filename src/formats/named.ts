import type { Format } from '../core/contracts/sink.js';
import { datadog, ecs, gcp, json, logfmt, ltsv, pino, pretty, table } from './index.js';

/** The shipped formats by name. Each factory checks its own options. */
export const SHIPPED_FORMATS: Readonly<Record<string, (options: object) => Format>> = {
  json,
  pretty,
  logfmt,
  ltsv,
  table,
  ecs,
  gcp,
  datadog,
  pino,
};

import type { Format } from '../core/contracts/sink.js';
import { importOnly } from '../util/node-only.js';
import { json } from './json/index.js';
import { pretty } from './pretty/index.js';

/** A name would put its format in every bundle, so only the two defaults have one. */
export const SHIPPED_FORMATS: Readonly<Record<string, (options: object) => Format>> = {
  ...Object.fromEntries(
    ['logfmt', 'ltsv', 'table', 'ecs', 'gcp', 'datadog', 'pino'].map((name) => [name, importOnly(name)]),
  ),
  json,
  pretty,
};

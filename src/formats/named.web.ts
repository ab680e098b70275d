import type { Format } from '../core/contracts/sink.js';
import { importOnly } from '../util/node-only.js';
import { defineFormat } from './format.js';
import { JsonEncoder } from './json/encoder.js';
import { DEFAULT_LAYOUT } from './layout.js';

/** A name would put its format in every bundle, so only the default has one. */
export const SHIPPED_FORMATS: Readonly<Record<string, (options: object) => Format>> = {
  ...Object.fromEntries(
    ['pretty', 'logfmt', 'ltsv', 'table', 'ecs', 'gcp', 'datadog', 'pino'].map((name) => [name, importOnly(name)]),
  ),
  json: (options) =>
    Object.keys(options).length > 0
      ? importOnly('json with options')()
      : defineFormat(() => new JsonEncoder(DEFAULT_LAYOUT)),
};

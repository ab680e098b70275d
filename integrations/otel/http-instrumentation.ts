import type { MeterProvider } from '@opentelemetry/api';
import { platform } from '../../src/platform/index.js';
import type { FinishedRequest } from '../shared/requests.js';

/** The key of the instrumentation's meter in an SDK, with its version. */
const METER = /^@opentelemetry\/instrumentation-http:(\d+)\.(\d+)/;
/** Before this minor version of 0, it reports the duration under our name only if asked to. */
const STABLE_SINCE = 221;

/** Neither the API nor the SDK has a public way to list a provider's meters. */
interface Sdk {
  readonly _sharedState?: { readonly meterSharedStates?: ReadonlyMap<string, unknown> };
}

/**
 * Whether OpenTelemetry's HTTP instrumentation gives `provider` the duration of this request. In doubt the answer is
 * no, since a metric that is doubled gets noticed sooner than one that is missing.
 */
export function isMeasuredByInstrumentation({ httpVersion }: FinishedRequest, provider: MeterProvider): boolean {
  // It does not cover HTTP/2.
  if (httpVersion.startsWith('2')) return false;
  for (const meter of (provider as Sdk)._sharedState?.meterSharedStates?.keys() ?? []) {
    const [, major, minor] = METER.exec(meter) ?? [];
    if (major === undefined) continue;
    const usesOurName = major !== '0' || Number(minor) >= STABLE_SINCE || isOptedIn();
    if (usesOurName) return isPatched('node:http') || isPatched('node:https');
  }
  return false;
}

function isOptedIn(): boolean {
  return /(?:^|,)\s*http(?:\/dup)?\s*(?:,|$)/i.test(platform.env('OTEL_SEMCONV_STABILITY_OPT_IN') ?? '');
}

/** Servers stay as they are if it is told to leave them, or was started after they were loaded. */
function isPatched(module: 'node:http' | 'node:https'): boolean {
  const emit: unknown = Reflect.get(process.getBuiltinModule(module).Server.prototype, 'emit');
  return (emit as { __wrapped?: boolean }).__wrapped === true;
}

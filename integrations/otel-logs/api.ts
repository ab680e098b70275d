/* eslint-disable @typescript-eslint/no-require-imports -- an import could not say what to install */
import type * as Api from '@opentelemetry/api';
import type * as LogsApi from '@opentelemetry/api-logs';
import { loadPeer } from '../shared/peer.js';

type Logs = Pick<typeof LogsApi.logs, 'getLoggerProvider'>;

const ENTRY_POINT = 'logweir/otel-logs';

const api = loadPeer('@opentelemetry/api', ENTRY_POINT, () => require('@opentelemetry/api') as typeof Api);

export const { context, ROOT_CONTEXT, trace } = api;

/** From version 1.10, which SDK 3 uses, the API has logs itself, with a global provider apart from that of api-logs. */
const builtIn = (api as { logs?: Logs }).logs;

const separate = loadPeer('@opentelemetry/api-logs', ENTRY_POINT, () => {
  // Bundlers accept a missing package only where its `require` stands in a `try`.
  try {
    return (require('@opentelemetry/api-logs') as typeof LogsApi).logs;
  } catch (error) {
    if (builtIn === undefined) throw error;
    return builtIn;
  }
});

/** The global provider of whichever logs API an SDK has registered with. */
export function globalProvider(): LogsApi.LoggerProvider {
  const provider = separate.getLoggerProvider();
  // An SDK's provider can be flushed; the stand-in that the API gives before there is one cannot.
  return builtIn === undefined || 'forceFlush' in provider ? provider : builtIn.getLoggerProvider();
}

/* eslint-disable @typescript-eslint/no-require-imports -- an import could not say what to install */
import type * as Api from '@opentelemetry/api';
import type * as LogsApi from '@opentelemetry/api-logs';
import { loadPeer } from '../shared/peer.js';

const ENTRY_POINT = 'logweir/otel-logs';

export const { logs } = loadPeer(
  '@opentelemetry/api-logs',
  ENTRY_POINT,
  () => require('@opentelemetry/api-logs') as typeof LogsApi,
);

export const { context, ROOT_CONTEXT, trace } = loadPeer(
  '@opentelemetry/api',
  ENTRY_POINT,
  () => require('@opentelemetry/api') as typeof Api,
);

import type * as Api from '@opentelemetry/api';
import { loadPeer } from '../shared/peer.js';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- an import could not say what to install
export const api = loadPeer('@opentelemetry/api', 'logweir/otel', () => require('@opentelemetry/api') as typeof Api);

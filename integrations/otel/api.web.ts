export * as api from '@opentelemetry/api';

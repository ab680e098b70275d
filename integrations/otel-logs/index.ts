export { otelLogs, type OtelLogsOptions } from './otel-logs.js';

export { traceContext, type TraceContextOptions } from './trace-context.js';

export { errorLogger, type ErrorLoggerOptions } from './error-logger.js';
export type { RequestLoggerOptions } from './options.js';
export { requestLogger } from './request-logger.js';

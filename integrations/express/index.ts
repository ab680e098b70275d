export type { RequestOptions } from '../requests/options.js';
export { errorLogger, type ErrorLoggerOptions } from './error-logger.js';
export { requestLogger, type RequestLoggerOptions } from './request-logger.js';

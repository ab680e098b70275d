export { requestLogger, type RequestLoggerOptions } from './request-logger.js';

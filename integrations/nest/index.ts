export { nestLogger, type NestLevel, type NestLogger, type NestLoggerOptions, type NestLogMethod } from './logger.js';

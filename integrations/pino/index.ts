export { pinoDestination, type PinoDestinationOptions } from './destination.js';
export { asPino } from './face.js';
export type {
  PinoChildOptions,
  PinoLevels,
  PinoLogger,
  PinoLoggerMembers,
  PinoLogMethod,
  PinoOptions,
  PinoRedactOptions,
} from './types.js';

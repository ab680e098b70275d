export { controlClient, type ControlClient, type ControlClientOptions } from './client/client.js';
export { controlCluster, type ControlTargetOptions } from './cluster/join.js';
export { controlHandler, type ControlOptions } from './http/control-handler.js';
export type { ControlHandler } from './http/request-handler.js';
export { levelHandler, type LevelHandlerOptions } from './http/level-handler.js';
export { serveControl, type ControlServer, type ServeControlOptions } from './http/serve.js';
export { ControlError, type ControlErrorCode } from './protocol/errors.js';
export type {
  ApplyResult,
  ControlChange,
  ControlResult,
  FailuresQuery,
  FailuresResult,
  FailureStory,
  FiringAlert,
  LoggerActivity,
  LoggersResult,
  LoggerState,
  ResetResult,
  StatusResult,
  TailEntry,
  TailQuery,
  TailResult,
  WorkerTag,
} from './protocol/method-types.js';

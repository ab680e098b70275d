export { controlClient, type ControlClient, type ControlClientOptions } from './client/client.js';
export { controlCluster, type TargetOptions } from './cluster/join.js';
export { controlHandler, type ControlOptions } from './http/control-handler.js';
export type { Handler } from './http/exchange.js';
export { levelHandler, type LevelHandlerOptions } from './http/level-handler.js';
export { serveControl, type ControlServer, type ServeControlOptions } from './http/serve.js';
export { ControlError, type ControlErrorCode } from './protocol/errors.js';
export type {
  Activity,
  Answer,
  ApplyResult,
  Change,
  FiringAlert,
  LoggersResult,
  LoggerState,
  OfWorker,
  ResetResult,
  StatusResult,
  TailEntry,
  TailQuery,
  TailResult,
} from './protocol/methods.js';

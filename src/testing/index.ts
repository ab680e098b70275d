export { captureLogs, type Capture, type CaptureOptions } from './capture.js';
export { checkMiddleware, type MiddlewareCheckOptions } from './checks/middleware.js';
export type { CheckOptions } from './checks/suite.js';
export { checkSink, type SinkUnderTest } from './checks/sink.js';
export type { CapturedEntry, EntryQuery } from './entries.js';
export { holdLogs, mochaHooks, type HoldOptions, type MochaHooks } from './hold.js';
export { manualClock, type ManualClock } from './manual-clock.js';
export { testSink, type TestSink } from './test-sink.js';

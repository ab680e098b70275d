import { hasMethod } from '../shared/checks.js';
import type { NodeRequest, NodeResponse } from '../requests/node/connection.js';
import { trackNodeRequest } from '../requests/node/tracker.js';
import type { Arrival, RequestTracker } from '../requests/tracker.js';

/** `@hono/node-server` passes on Node's own request and response, which tell exactly how the response ends. */
export function trackBindings(arrival: Arrival, env: unknown): RequestTracker | undefined {
  const { incoming, outgoing } = (env ?? {}) as { incoming?: NodeRequest; outgoing?: NodeResponse };
  return incoming && outgoing && hasMethod(outgoing, 'writeHead')
    ? trackNodeRequest(arrival, incoming, outgoing)
    : undefined;
}

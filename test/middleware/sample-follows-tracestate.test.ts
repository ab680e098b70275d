import assert from 'node:assert/strict';
import { createTraceState } from '@opentelemetry/api';
import express from 'express';
import { requestLogger } from '../../integrations/express/index.js';
import { traceContext } from '../../integrations/otel/index.js';
import { sample } from '../../middleware/index.js';
import { listen, startTracing, undoing, withIds } from '../integrations/shared/support.js';
import { setUp } from '../support/logs.js';

const KEPT_ID = 'f'.repeat(32);
const DROPPED_ID = `${'a'.repeat(18)}${'0'.repeat(14)}`;
const CASES = [
  [DROPPED_ID, 'ot=rv:80000000000000', true],
  [DROPPED_ID, 'a=1, ot=th:8;rv:ffffffffffffff;x:1 ,b=2', true],
  [KEPT_ID, 'ot=rv:7fffffffffffff', false],
  // These have no valid value, so the id decides.
  [KEPT_ID, 'ot=th:8', true],
  [KEPT_ID, 'ot=rv:0', true],
  [DROPPED_ID, 'ot=rv:FFFFFFFFFFFFFF', false],
  [DROPPED_ID, 'ot=rv:fffffffffffffff', false],
  [DROPPED_ID, 'not=rv:ffffffffffffff,ot=xrv:ffffffffffffff', false],
] as const;
const KEPT = CASES.flatMap(([, tracestate, kept]) => (kept ? [tracestate] : []));

describe("sample's ratio goes by ot=rv: in tracestate before the trace id", () => {
  const later = undoing();

  it('of the active span', () => {
    startTracing(later);
    const { log, messages } = setUp({ middleware: [traceContext(), sample({ ratio: 0.5 })] });
    for (const [id, tracestate] of CASES) {
      withIds({ traceId: id.toUpperCase(), traceState: createTraceState(tracestate) }, () => log.info(tracestate));
    }
    assert.deepEqual(messages(), KEPT);
  });

  it("of a request's headers, with no SDK", async () => {
    const { logs, log, messages } = setUp({ levels: '*=info,-http', middleware: [sample({ ratio: 0.5 })] });
    const app = express().use(requestLogger({ logs }), (req, res) => res.end(log.info(req.get('tracestate'))));
    const url = await listen(app, later);
    for (const [id, tracestate] of CASES) {
      await fetch(url, { headers: { traceparent: `00-${id}-${'b'.repeat(16)}-01`, tracestate } });
    }
    assert.deepEqual(messages(), KEPT);
  });
});

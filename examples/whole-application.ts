// Lines, traces, metrics, alerts and adaptive verbosity in one application. Run it with:
// npx tsx examples/whole-application.ts
import express from 'express';
import { configure, getLogger } from 'logweir';
import { adaptive, alert, alertmanager, recorder, redact, sample } from 'logweir/middleware';
import { errorLogger, requestLogger } from 'logweir/express';
import { otelMetrics, traceContext } from 'logweir/otel';
import { metricsHandler, prometheusMetrics } from 'logweir/prometheus';

// A busy service always has some errors, so a count alone would fire for ever.
const rules = [
  // Five times a logger's usual errors. It needs the first two minutes to learn what is usual.
  { name: 'ErrorSpike', when: { count: 10, within: '1m', baseline: 5 } },
  // 5% of requests, from the start. A ratio is of one logger's own lines, and http has one for each request.
  { name: 'RequestsFailing', loggers: 'http', when: { count: 10, within: '1m', ratio: 0.05 } },
] as const;

configure({
  levels: '*=info,shop.cache=warn',
  fields: { service: 'shop' },
  middleware: [
    traceContext(),
    redact(),
    prometheusMetrics({ exemplars: true }),
    otelMetrics(),
    recorder(),
    adaptive(),
    alert({ rules, notify: [alertmanager('http://localhost:9093')] }),
    sample({ first: 1000, thereafter: 100, per: '1s' }), // above the usual traffic, so it only thins a flood
  ],
});

const db = getLogger('shop.db'); // in any module, before or after configure()
const app = express();
app.use(requestLogger());
app.get('/metrics', metricsHandler());
app.get('/orders/:id', (req, res) => {
  db.debug('query', { id: req.params.id }); // carries request_id and trace_id; written if the request fails or is slow
  req.log.info('order found');
  res.json({});
});
app.use(errorLogger());

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  getLogger('shop').info('listening', { address: server.address() });
});

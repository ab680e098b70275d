// Lines, traces, metrics, alerts and adaptive verbosity in one application. Run it with:
// npx tsx examples/whole-application.ts
import express from 'express';
import { configure, getLogger } from 'logweir';
import { adaptive, alert, alertmanager, recorder, redact, sample } from 'logweir/middleware';
import { errorLogger, requestLogger } from 'logweir/express';
import { otelMetrics, traceContext } from 'logweir/otel';
import { metricsHandler, prometheusMetrics } from 'logweir/prometheus';

const spike = { level: 'error', count: 10, within: '1m' } as const;

configure({
  levels: '*=info,shop.cache=warn',
  fields: { service: 'shop' },
  middleware: [
    traceContext(),
    redact(),
    prometheusMetrics({ exemplars: true }),
    otelMetrics(),
    recorder(),
    adaptive({ when: spike, set: { level: 'debug' }, for: '2m' }),
    alert({ rules: [{ name: 'ErrorSpike', when: spike }], notify: [alertmanager('http://localhost:9093')] }),
    sample({ first: 100, thereafter: 100, per: '1s' }),
  ],
});

const db = getLogger('shop.db'); // in any module, before or after configure()
const app = express();
app.use(requestLogger());
app.get('/metrics', metricsHandler());
app.get('/orders/:id', (req, res) => {
  db.debug('query', { id: req.params.id }); // carries request_id and trace_id; written if the request fails
  req.log.info('order found');
  res.json({});
});
app.use(errorLogger());

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  getLogger('shop').info('listening', { address: server.address() });
});

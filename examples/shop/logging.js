// All that happens to an entry between a logging call and its line. The rest of the shop knows nothing of this.
const { adaptive, alert, fromLoggers, recorder, redact, sample, when } = require('logweir/middleware');
const { otelMetrics, traceContext } = require('logweir/otel');
const { prometheusMetrics } = require('logweir/prometheus');

// Small numbers, so that the tour is quick. A busy service wants a bare adaptive(), and alerts that allow for its usual
// errors: see ../whole-application.ts.
const spike = { level: 'error', count: 3, within: '3s' };

// A metric that is made of log entries, defined once for both back ends.
const metrics = [
  {
    type: 'counter',
    name: 'shop.items_sold',
    help: 'Items that were ordered.',
    match: { loggers: 'shop.orders', message: 'order placed' },
    value: 'quantity',
    labels: ['item'],
  },
];

/** The middleware, in order. `notify` hears each alert fire and resolve. */
function pipeline({ notify }) {
  return [
    // Adds the ids of the active span, and records errors on that span.
    traceContext({ spanEvents: 'error' }),
    // Hides passwords, tokens and the like.
    redact(),
    // Count every entry, which is why they come before sampling.
    prometheusMetrics({ exemplars: true, metrics }),
    otelMetrics({ metrics }),
    // Holds each request's debug entries, and writes them only if it fails or is slow.
    recorder(),
    // Switches debug on for the database's logger while its errors spike.
    adaptive({ loggers: 'shop.db', when: spike, set: { level: 'debug' }, for: '3s' }),
    // In production: notify: [alertmanager(url)], slack(url) or webhook(url).
    alert({
      rules: [{ name: 'DatabaseErrors', loggers: 'shop.db', when: spike, resolveAfter: '3s' }],
      notify: [notify],
    }),
    // Thins out the one logger that is known to be chatty.
    when(fromLoggers('shop.search'), sample({ first: 2, thereafter: 500, per: '1s', reportEvery: '1s' })),
  ];
}

module.exports = { pipeline };

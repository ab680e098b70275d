const { randomUUID } = require('node:crypto');
const { generateMix } = require('./mix.js');

// Users and sessions change from call to call, as a service's do. Its currency and region do not.
const USERS = JSON.parse(JSON.stringify(Array.from({ length: 1024 }, (_, index) => `customer${index}`)));
const SESSIONS = JSON.parse(JSON.stringify(USERS.map(() => randomUUID())));

const tenFields = (index) => ({
  user: USERS[index & 1023],
  order_id: 1_000_000 + index,
  total: 129.95,
  currency: 'EUR',
  items: 3,
  express: true,
  coupon: null,
  region: 'eu-central-1',
  attempt: index & 3,
  session: SESSIONS[index & 1023],
});

/** Errors are made beforehand: capturing a stack costs more than any logger, and is the program's doing. */
function errors() {
  const thrownAt = (depth, index) =>
    depth > 0
      ? thrownAt(depth - 1, index)
      : Object.assign(new Error(`connection ${index} reset`), { code: 'ECONNRESET' });
  return Array.from({ length: 64 }, (_, index) => thrownAt(12, index));
}

const deep = (index) => ({
  order: {
    id: index,
    customer: { name: 'Ada', address: { street: '12 Weir Lane', city: 'Bath', geo: { lat: 51.381, lon: -2.359 } } },
    lines: [
      { sku: 'A-100', quantity: 2, price: { amount: 19.99, currency: 'EUR' } },
      { sku: 'B-220', quantity: 1, price: { amount: 89.97, currency: 'EUR' } },
    ],
    tags: ['gift', 'priority'],
  },
});

const CHILD_AND_FIELD = 'new child, then a field';

/** A line as a service writes most of them. */
const typicalCall = (log) => (index) =>
  log.info({ user: USERS[index & 1023], order_id: 1_000_000 + index, items: 3, total: 129.95 }, 'order accepted');

const errorCall = (level) => (log) => {
  const pool = errors();
  return (index) => log[level]({ err: pool[index & 63] }, 'query failed');
};

/** Each has its number of calls, and makes the function that is timed from a logger with pino's argument order. */
const WORKLOADS = {
  'fixed message': { calls: 400_000, make: (log) => () => log.info('order accepted') },
  'ten fields': { calls: 200_000, make: (log) => (index) => log.info(tenFields(index), 'order accepted') },
  'ten bound fields': {
    calls: 300_000,
    make(log) {
      const child = log.child(tenFields(0));
      return () => child.info('order accepted');
    },
  },
  'new child per line': {
    calls: 200_000,
    make: (log) => (index) => log.child({ order_id: index, user: USERS[index & 1023] }).info('order accepted'),
  },
  'error at info': { calls: 50_000, make: errorCall('info') },
  'error at error': { calls: 50_000, make: errorCall('error') },
  'deep object': { calls: 100_000, make: (log) => (index) => log.info(deep(index), 'order accepted') },
  '4 kB string': {
    calls: 25_000,
    make(log) {
      const body = (index) => Buffer.alloc(4096, `row ${index} of a long report, with words and numbers. `).toString();
      const bodies = Array.from({ length: 16 }, (_, index) => body(index));
      return (index) => log.info({ body: bodies[index & 15] }, 'report received');
    },
  },
  'non-ASCII text': {
    calls: 200_000,
    make: (log) => () => log.info({ name: 'Zoë Ångström', city: '東京都渋谷区' }, 'Заказ принят и оплачен 🎉'),
  },
  'realistic mix': {
    calls: 200_000,
    make(log) {
      const mix = generateMix();
      return (index) => {
        const { message, fields, warns } = mix[index & (mix.length - 1)];
        if (warns) log.warn(fields, message);
        else log.info(fields, message);
      };
    },
  },
  [CHILD_AND_FIELD]: {
    calls: 200_000,
    make: (log) => (index) =>
      log.child({ order_id: index, user: USERS[index & 1023] }).info({ items: index & 7 }, 'order accepted'),
  },
};

/** It writes nothing, and a turn of the event loop every 200 calls would cost ten times what they do. */
const DISABLED = {
  calls: 100_000_000,
  perTurn: 100_000,
  silent: true,
  make: (log) => (index) => log.trace({ index }, 'cache hit'),
};

module.exports = { CHILD_AND_FIELD, DISABLED, WORKLOADS, errorCall, tenFields, typicalCall };

const { seeded } = require('../random.js');
const { isIn, SECOND } = require('./shapes.js');

/** The debug lines of every request: logger and message. */
const STEPS = [
  ['shop.auth', 'token checked'],
  ['shop.cache', 'session looked up'],
  ['shop.db', 'connection taken'],
  ['shop.db', 'query sent'],
  ['shop.db', 'rows read'],
  ['shop.cache', 'prices looked up'],
  ['shop.cart', 'items priced'],
  ['shop.cart', 'stock reserved'],
  ['shop.payments', 'provider chosen'],
  ['shop.payments', 'provider called'],
  ['shop.db', 'connection returned'],
  ['shop.cart', 'response built'],
];
/** A request that fails logs its error after this many of them, and the rest afterwards. */
const STEPS_BEFORE_ERROR = 10;

function failure(logger, code, message) {
  return { logger, message, err: Object.assign(new Error(code.toLowerCase()), { code, stack: '' }) };
}

const STEADY = failure('shop.db', 'EDEADLOCK', (id) => `transaction ${id} was rolled back`);
const OUTAGE = failure('shop.payments', 'EUNAVAILABLE', (id) => `charge ch_${id} failed at 10.0.3.${id % 200}:443`);
/** One shares the outage's logger, so that the logger alone does not tell them apart. */
const RARE = [
  failure('shop.payments', 'ECURRENCY', (id) => `order ${id} has no exchange rate`),
  failure('shop.cart', 'ESTOCK', (id) => `stock of item "sku-${id % 5000}" is negative`),
];

/** A shape's requests in order of arrival, which is a Poisson process. The same shape always gives the same ones. */
function* requestsOf(shape) {
  const random = seeded(shape.seed);
  const weights = shape.routes.reduce((sum, { weight }) => sum + weight, 0);
  const gap = () => (-Math.log(1 - random()) * SECOND) / shape.perSecond;
  for (let id = 1, start = gap(); start < shape.length; id++, start += gap()) {
    let left = random() * weights;
    const route = shape.routes.find(({ weight }) => (left -= weight) < 0) ?? shape.routes[0];
    const [fate, failure] = fateOf(shape, route, start, random);
    const duration = route.duration(random) * (fate === 'slow' ? shape.slowFactor : 1);
    yield { id, start, route: route.path, fate, failure, duration, hang: fate === 'outage' ? shape.timeout : 0 };
  }
}

function fateOf(shape, route, time, random) {
  if (shape.outages.some((outage) => isIn(time, outage))) {
    if (random() < shape.rarePerSecond / shape.perSecond) return ['rare', RARE[Math.floor(random() * RARE.length)]];
    if (random() < shape.outageShare) return ['outage', OUTAGE];
  }
  if (random() < shape.errorShare(time)) return ['error', STEADY];
  return [route.canBeSlow && random() < shape.slowShare ? 'slow' : 'ordinary'];
}

module.exports = { requestsOf, SPIKING_LOGGER: STEADY.logger, STEPS, STEPS_BEFORE_ERROR };

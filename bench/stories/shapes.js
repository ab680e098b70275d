const { logNormal } = require('../random.js');

const SECOND = 1000;
const MINUTE = 60_000;
const STEADY_ERRORS = 0.001;

/** Times are milliseconds since the start. A period includes `from` and not `to`. */
const period = (from, length) => ({ from, to: from + length });
const isIn = (time, { from, to }) => time >= from && time < to;

function route(path, median, weight) {
  return { path, weight, canBeSlow: true, duration: (random) => median * logNormal(random, 0.5) };
}

const SHOP = [route('/products', 20, 5), route('/products/:id', 12, 8), route('/cart', 30, 3), route('/pay', 80, 1)];

/** 200 routes from 2 ms to 2 s, a few of them busy and most rare, and a long poll that waits up to 30 s for news. */
function manyRoutes() {
  const median = (index) => 2 * 1000 ** (((index * 77) % 200) / 199);
  const routes = Array.from({ length: 200 }, (_, index) => route(`/api/r${index}`, median(index), 1 / (index + 1)));
  const duration = (random) => Math.min(30 * SECOND, 5 - 20 * SECOND * Math.log(1 - random()));
  return [...routes, { path: '/poll', weight: 0.15, canBeSlow: false, duration }];
}

/** A shape of traffic: the usual half hour, with `changes`. */
function shape(changes = {}) {
  const spike = changes.spike ?? period(12 * MINUTE, 30 * SECOND);
  return {
    seed: 1,
    perSecond: 400,
    length: 30 * MINUTE,
    routes: SHOP,
    /** When `shop.db` fails more often than usual, and the share of requests that it fails at a given time. */
    spike,
    errorShare: (time) => STEADY_ERRORS * (isIn(time, spike) ? 200 : 1),
    /** When `shop.payments` is down, the share of requests that this fails, and how long they hang first. */
    outages: [period(20 * MINUTE, 2 * MINUTE)],
    outageShare: 0.8,
    timeout: 0,
    /** The two rare failures together, while an outage lasts. */
    rarePerSecond: 0.44,
    slowShare: 0.0005,
    slowFactor: 40,
    ...changes,
  };
}

const RAMP = period(8 * MINUTE, 10 * MINUTE);

const SHAPES = {
  '400 a second': shape(),
  '10 a second': shape({ perSecond: 10 }),
  '2,000 a second': shape({ perSecond: 2000 }),
  'slow ramp': shape({
    spike: RAMP,
    errorShare: (time) => STEADY_ERRORS * (isIn(time, RAMP) ? 200 ** ((time - RAMP.from) / (RAMP.to - RAMP.from)) : 1),
  }),
  flapping: shape({
    outages: Array.from({ length: 10 }, (_, index) => period(15 * MINUTE + index * 90 * SECOND, 20 * SECOND)),
  }),
  'many routes': shape({ routes: manyRoutes() }),
  'hanging outage': shape({ timeout: 5 * SECOND }),
};

module.exports = { isIn, MINUTE, period, SECOND, shape, SHAPES };

const { isIn, MINUTE, SECOND } = require('./shapes.js');
const { SPIKING_LOGGER, STEPS } = require('./traffic.js');

const EVERY_STEP = 2 ** STEPS.length - 1;
const WINDOW = 10 * SECOND;
/** How many of an outage's failures count as its first ones. */
const FIRST = 20;

const none = () => ({ whole: 0, of: 0 });

/** Counts what comes out of a sink. It remembers only the requests that are still open. */
class Score {
  #open = new Map();
  #stories = { ordinary: none(), error: none(), slow: none(), rare: none(), outage: none(), first: none() };
  /** For each ten seconds of an outage, whether a request that began in them and failed has its whole story. */
  #windows = new Map();
  #outageErrors = 0;
  #raises = [];
  #made = 0;
  #writtenByMinute = [];

  constructor(shape, clock) {
    this.shape = shape;
    this.clock = clock;
  }

  /** `weight` is how many requests this one stands for. */
  began(request, weight) {
    this.#open.set(request.id, { weight, steps: 0, isFirst: false });
    this.#made += weight * STEPS.length;
  }

  failed({ id, fate }) {
    if (fate === 'outage') this.#open.get(id).isFirst = this.#outageErrors++ < FIRST;
  }

  ended({ id, fate, start }) {
    const { steps, isFirst } = this.#open.get(id);
    this.#open.delete(id);
    const isWhole = steps === EVERY_STEP;
    for (const name of isFirst ? [fate, 'first'] : [fate]) {
      this.#stories[name].of++;
      if (isWhole) this.#stories[name].whole++;
    }
    const window = Math.floor(start / WINDOW);
    if (fate === 'outage') this.#windows.set(window, isWhole || this.#windows.get(window) === true);
  }

  debugLine(id, step) {
    const story = this.#open.get(id);
    if (story === undefined) throw new Error(`a line of request ${id} came out while that request was not open`);
    story.steps |= 1 << step;
    const minute = Math.floor(this.clock() / MINUTE);
    this.#writtenByMinute[minute] = (this.#writtenByMinute[minute] ?? 0) + story.weight;
  }

  raised(logger) {
    this.#raises.push({ logger, at: this.clock() });
  }

  result() {
    const { spike, outages, timeout } = this.shape;
    // An incident's last requests fail a little after its end.
    const incidents = [spike, ...outages].map(({ from, to }) => ({ from, to: to + timeout + SECOND }));
    const usualRaises = {};
    for (const { logger, at } of this.#raises) {
      if (!incidents.some((incident) => isIn(at, incident))) usualRaises[logger] = (usualRaises[logger] ?? 0) + 1;
    }
    const spikeRaise = this.#raises.find(({ logger, at }) => logger === SPIKING_LOGGER && isIn(at, spike));
    const writtenByMinute = Array.from(this.#writtenByMinute, (lines) => lines ?? 0);
    return {
      ...this.#stories,
      windows: { whole: [...this.#windows.values()].filter(Boolean).length, of: this.#windows.size },
      secondsToRaise: spikeRaise === undefined ? null : (spikeRaise.at - spike.from) / SECOND,
      raises: this.#raises,
      usualRaises,
      made: this.#made,
      written: writtenByMinute.reduce((sum, lines) => sum + lines, 0),
      writtenByMinute,
    };
  }
}

module.exports = { Score };

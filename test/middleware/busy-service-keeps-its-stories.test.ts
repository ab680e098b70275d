import assert from 'node:assert/strict';
import { runScript } from '../support/processes.js';
import { MINUTE, SECOND } from './support.js';

const LENGTH = 4.5 * MINUTE;

/** The benchmark's half hour with its incidents in full, and the calm between them cut short. */
const PLAY = `
  const { logweir } = require('./bench/stories/logweir.js');
  const { period, shape } = require('./bench/stories/shapes.js');
  const { simulate } = require('./bench/stories/simulate.js');
  const { adaptive, recorder } = require('logweir/middleware');
  const short = shape({
    length: ${LENGTH},
    spike: period(${2 * MINUTE}, ${30 * SECOND}),
    outages: [period(${2.5 * MINUTE}, ${2 * MINUTE})],
  });
  const contender = logweir(require('logweir'), { level: 'info', middleware: [recorder(), adaptive()] });
  simulate(short, contender).then((score) => console.log(JSON.stringify(score)));`;

describe('a busy service with a bare recorder and adaptive', () => {
  let score;

  before(async function () {
    this.timeout(120_000);
    // In a process of its own, where no other test's recorder hears of its 100,000 scopes.
    const { stdout, stderr } = await runScript(PLAY, { timeout: 110_000 });
    assert.equal(stderr, '');
    score = JSON.parse(stdout);
  });

  it('raises within 5 seconds of a spike on the logger that has the steady errors', () => {
    assert.equal(score.usualRaises['shop.db'], 1);
    assert.ok(score.secondsToRaise !== null && score.secondsToRaise <= 5, `after ${score.secondsToRaise} s`);
  });

  it('raises each logger once at most at the usual rate', () => {
    assert.deepEqual(score.usualRaises, { 'shop.db': 1, http: 1 });
  });

  for (const [fate, what] of [
    ['rare', 'the rare failures inside an outage'],
    ['slow', 'the slow requests'],
  ]) {
    it(`writes the whole story of 95% of ${what}`, () => {
      const { whole, of } = score[fate];
      assert.ok(of >= 20 && whole >= 0.95 * of, `${whole} of ${of}`);
    });
  }

  it("writes an outage's first stories and some from every ten seconds, but no flood", () => {
    const { first, windows, outage } = score;
    assert.deepEqual(first, { whole: 20, of: 20 });
    assert.deepEqual(windows, { whole: 12, of: 12 });
    assert.ok(outage.of > 10_000 && outage.whole < 300, `${outage.whole} of ${outage.of}`);
  });

  it('writes 1% of the debug lines at most, once the calm is made up to a half hour', () => {
    const calmMinute = score.writtenByMinute[1];
    const minutes = LENGTH / MINUTE;
    const share = (score.written + (30 - minutes) * calmMinute) / ((30 / minutes) * score.made);
    assert.ok(calmMinute > 0 && share <= 0.01, `${100 * share}%`);
  });
});

const { EventQueue } = require('./event-queue.js');
const { Score } = require('./score.js');
const { requestsOf, STEPS, STEPS_BEFORE_ERROR } = require('./traffic.js');

/**
 * Plays a shape of traffic to a contender on a simulated clock, and scores what it writes. Each line is an event of
 * its own, so the lines of requests that overlap are interleaved.
 *
 * With `oneIn`, only that share of the ordinary requests is played, and each counts for that many. This is right only
 * for a contender that treats each request by itself.
 */
async function simulate(shape, contender, { oneIn = 1 } = {}) {
  let now = 0;
  const clock = () => now;
  const score = new Score(shape, clock);
  const service = contender(clock, score);
  const queue = new EventQueue();

  function advance(event) {
    const { request, scope } = event;
    const { id, failure } = request;
    if (event.step === STEPS_BEFORE_ERROR && failure !== undefined && !event.hasFailed) {
      event.hasFailed = true;
      score.failed(request);
      scope.log('error', failure.logger, failure.message(id), { err: failure.err });
    }
    if (event.step === STEPS.length) {
      const statusCode = failure === undefined ? 200 : 500;
      scope.end({ method: 'GET', route: request.route, statusCode, duration: now - request.start });
      return score.ended(request);
    }
    const [logger, message] = STEPS[event.step];
    scope.log('debug', logger, message, { step: event.step, item: id % 977 });
    event.at += request.duration / STEPS.length + (++event.step === STEPS_BEFORE_ERROR ? request.hang : 0);
    queue.push(event);
  }

  function runUntil(time) {
    while (queue.nextAt < time) {
      const event = queue.pop();
      now = event.at;
      advance(event);
    }
  }

  for (const request of requestsOf(shape)) {
    const weight = request.fate === 'ordinary' ? oneIn : 1;
    if (request.id % weight !== 0) continue;
    runUntil(request.start);
    now = request.start;
    score.began(request, weight);
    advance({ at: now, request, scope: service.open(request.id), step: 0, hasFailed: false });
  }
  runUntil(Infinity);
  await service.close();
  return score.result();
}

module.exports = { simulate };

// Two middleware of an application's own: a function, and an object with state.
// Run it with `node examples/custom-middleware.js`.
const { checkOptions, configure, getLogger, Level, stats, toMilliseconds } = require('logweir');

/** Turns slow operations into warnings. With no state, a function is enough. */
function slow({ over = '1s' } = {}) {
  const limit = toMilliseconds(over, 'slow: over');
  return (entry, next) => {
    const took = entry.get('duration_ms');
    if (typeof took === 'number' && took >= limit) entry.level = Math.max(entry.level, Level.warn);
    next(entry);
  };
}

/** Folds a run of equal entries into its first line and one more, which says how often it was repeated. */
function collapse(options = {}) {
  checkOptions(options, ['within'], 'collapse');
  const within = toMilliseconds(options.within ?? '5s', 'collapse: within');
  let host;
  let run;
  let folded = 0;

  function endRun() {
    const ended = run;
    run = undefined;
    ended?.cancel();
    if (ended?.held === undefined) return;
    ended.held.set('repeated', ended.repeats);
    ended.next(ended.held);
  }

  return {
    name: 'collapse',
    // So that `configure` warns if something that counts entries is put after it.
    drops: true,
    start(given) {
      host = given;
    },
    handle(entry, next) {
      const key = `${entry.logger.name} ${entry.level} ${entry.message}`;
      if (key !== run?.key) {
        endRun();
        run = { key, next, repeats: 0, cancel: host.after(within, endRun) };
        next(entry);
        return;
      }
      // The first repeat is delayed, so it has to be held. The rest are dropped, which is counted under `collapse`.
      run.held ??= entry.hold();
      run.repeats++;
      folded++;
    },
    // Called at shutdown and at exit too, so the last run is never lost.
    flush: endRun,
    status: () => ({ folded }),
  };
}

configure({ middleware: [slow({ over: '250ms' }), collapse({ within: '10s' })] });

const log = getLogger('shop.db');
log.info('query', { duration_ms: 12 });
log.info('query', { duration_ms: 480 });
for (let attempt = 0; attempt < 5; attempt++) log.error('connection refused');
log.info('drops so far', stats().dropped);
for (let attempt = 0; attempt < 2; attempt++) log.warn('reconnecting');

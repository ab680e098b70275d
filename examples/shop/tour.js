// The tour. It only sends requests and reads results: every line between its words is the shop's real log.
const { setTimeout: pause } = require('node:timers/promises');
const { flush, levelName, loggers } = require('logweir');
const { crowd, visit } = require('./customers');
const { heading, say, show } = require('./terminal');

/** Time for a person to read. */
const breathe = () => pause(process.stdout.isTTY ? 1800 : 0);

async function giveTour(shop) {
  say(`A small shop is running at ${shop.url}. It will send itself traffic, and break things on purpose.`);
  for (const [index, [title, step]] of Object.entries(STEPS).entries()) {
    heading(`${index + 1}. ${title}`);
    await step(shop);
    await breathe();
  }
}

const STEPS = {
  async 'A line and its span share a trace id'({ url, telemetry }) {
    await visit(`${url}/orders`, { json: { item: 'tea', quantity: 2, password: 'hunter2' } });
    const { spans, logs } = await telemetry.report();
    say('The password was hidden on the way. This is what OpenTelemetry has:');
    show(`span        ${spans[0].name}  trace_id=${spans[0].trace_id}`);
    for (const { body, trace_id } of logs.filter(({ scope }) => scope === 'shop.orders')) {
      show(`log record  ${body}  trace_id=${trace_id}`);
    }
  },

  async 'A chatty logger is sampled, and still counted in full'({ url }) {
    await visit(`${url}/search`);
    await showMetrics(url, /^log_entries_total.*shop.search.*info|^log_dropped_entries_total.*sample|^shop_items/);
  },

  async 'The database breaks: the failed request writes the debug lines that led up to it'({ url }) {
    await visit(`${url}/database/break`, { method: 'POST' });
    await visit(`${url}/orders/1`);
  },

  async 'The errors spike: debug switches on for shop.db alone, and an alert fires'({ url }) {
    for (let id = 2; id < 10 && levelOf('shop.db') !== 'debug'; id++) await visit(`${url}/orders/${id}`);
    await visit(`${url}/database/repair`, { method: 'POST' });
    showLevels();
    say('The database is repaired. For now, even a request that succeeds shows its query:');
    await visit(`${url}/orders/10`);
  },

  async 'The errors have stopped: debug switches off by itself, and the alert resolves'({ url, alerts }) {
    const busy = () => levelOf('shop.db') === 'debug' || alerts.get('DatabaseErrors') === 'firing';
    for (let waited = 0; busy() && waited < 10_000; waited += 100) await pause(100);
    showLevels();
    await visit(`${url}/orders/11`);
  },

  async 'The errors are on /metrics, with an exemplar that leads to the trace of the last'({ url, telemetry }) {
    await showMetrics(url, /^log_entries_total.*shop.db.*error/);
    const { metrics } = await telemetry.report();
    const { value } = metrics['log.entries'].find(({ logger, level }) => logger === 'shop.db' && level === 'error');
    say(`OpenTelemetry's log.entries has the same count: ${value}.`);
  },

  async 'A request succeeds, but far more slowly than usual: its debug lines say why'({ url }) {
    say('30 quick requests, not shown, teach the recorder what is usual for this route. Then comes this one:');
    await crowd(30, `${url}/orders/12`);
    await visit(`${url}/orders/locked`);
  },

  async 'An outage floods the log, and a rare failure inside it still gets its debug lines'({ url }) {
    await visit(`${url}/payments/break`, { method: 'POST' });
    say('The payment provider is down, and 200 payments fail alike (not shown). Amid them, one fails from a bug:');
    await crowd(150, `${url}/payments`, { json: { currency: 'EUR' } });
    await visit(`${url}/payments`, { json: { currency: 'CHF' } });
    await crowd(50, `${url}/payments`, { json: { currency: 'EUR' } });
    await visit(`${url}/payments/repair`, { method: 'POST' });
    await breathe();
    say("A request's debug lines are its story. Each kind of failure gets 100 stories, and then one a second.");
    say('So only the outage lost any, and a notice says so:');
    // The notice would come by itself within ten seconds.
    await flush();
    await showMetrics(url, /^log_recorder_\w+_stories_total.*"(error|slow)"} [1-9]/);
  },
};

const levelOf = (pattern) => levelName(loggers({ pattern })[0].level);

function showLevels() {
  const levels = ['http', 'shop.db', 'shop.orders', 'shop.search'].map((name) => `${name}=${levelOf(name)}`);
  show(`levels    ${levels.join('  ')}`);
}

async function showMetrics(url, pattern) {
  const text = await visit(`${url}/metrics`, { headers: { Accept: 'application/openmetrics-text' } });
  for (const line of text.split('\n')) if (pattern.test(line)) show(line);
}

function sayWhatToTry({ url, key }) {
  heading('Your turn. The shop keeps serving until Ctrl-C.');
  show(`
Console  ${url}/logweir
Key      ${key}

curl ${url}/orders/42
curl ${url}/orders/locked
curl ${url}/metrics
curl ${url}/otel
curl -X POST ${url}/database/break
curl -X POST ${url}/database/repair
`);
  say('A regular customer browses in the background. Watch it, and turn a logger up, from two more terminals:');
  show(`
export LOGWEIR_URL=${url}/logweir LOGWEIR_KEY=${key}
alias logweir='node dist/src/cli/main.js'
logweir tail
logweir level shop.db debug --for 5s
`);
  say('The pipeline behind all this is in examples/shop/logging.js.');
}

module.exports = { giveTour, sayWhatToTry };

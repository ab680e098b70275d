const { median } = require('../harness');

/** How far the heap of the last third of the rounds may lie above that of the middle third. The first warms up. */
const MOST_GROWTH = 2 * 2 ** 20;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const count = (number) => number.toLocaleString('en-US');
const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`;

/** A row that holds if `parts` add up to `expected`. */
function equal(check, expected, ...parts) {
  return [check, count(expected), parts.map(count).join(' + '), sum(parts) === expected];
}

function checks({ requests, heaps, books, files, collected, spooled, restart }) {
  const { made, inherited, stats, troubles } = books;
  const [file, spool, collector] = stats.outputs;
  const sampled = stats.dropped.sample ?? 0;
  const dropped = sum(Object.values(stats.dropped));
  const samplesOf = (name) => [...books.prometheus.matchAll(new RegExp(`^${name}(?:{.*?})? (\\S+)`, 'gm'))];
  const prometheus = (name) => sum(samplesOf(name).map(([, value]) => Number(value)));
  const otel = (name) => sum((books.otel[name] ?? []).map(({ value }) => value.count ?? value));
  const third = Math.floor(heaps.length / 3);
  const [middle, last] = [median(heaps.slice(-2 * third, -third)), median(heaps.slice(-third))];
  const happened = [files.count - 1, collector.dropped, inherited, books.alerts];

  return [
    equal('Entries = lines in the files + sampled + dropped', made, files.found, sampled, file.dropped),
    equal('Entries = lines at the collector + sampled + dropped', made, collected.found, sampled, collector.dropped),
    equal(
      'Lines through the spool = lines in the files, before the restart + after',
      spooled.found,
      restart.files.found,
      files.found,
    ),
    equal(
      'Written by the spool = left by the first process + lines in the files',
      spool.written,
      inherited,
      files.found,
    ),
    equal('Lines that the spool dropped, and files left in it', 0, spool.dropped, restart.left.length),
    ['The first process ended by', 'SIGTERM', restart.signal, restart.signal === 'SIGTERM'],
    equal('Requests = request lines in the files', requests, files.requests),
    equal(
      'Lines repeated in the files, or unreadable anywhere',
      0,
      files.repeated + restart.files.repeated,
      sum([files, restart.files, collected, spooled].map(({ unreadable }) => unreadable)),
    ),
    equal('Entries, by Prometheus', made, prometheus('log_entries_total')),
    equal('Entries, by OpenTelemetry', made, otel('log.entries')),
    equal(
      'Lines found, by Prometheus',
      2 * files.found + inherited + collected.found,
      prometheus('log_output_written_lines_total'),
    ),
    equal('Drops, by Prometheus', dropped, prometheus('log_dropped_entries_total')),
    equal('Drops, by OpenTelemetry', dropped, otel('log.dropped_entries')),
    equal('Requests, by Prometheus', requests, prometheus('http_server_request_duration_seconds_count')),
    equal('Requests, by OpenTelemetry', requests, otel('http.server.request.duration')),
    [
      'Troubles that `onError` heard, besides the outages',
      'none',
      troubles.join('; ') || 'none',
      troubles.length === 0,
    ],
    [
      'Rotations, overflowed lines, lines spooled across the restart, alert notifications',
      'some of each',
      happened.map(count).join(', '),
      !happened.includes(0),
    ],
    [
      'Heap and buffers after collection: middle third, last third',
      `at most ${megabytes(MOST_GROWTH)} more`,
      `${megabytes(middle)}, ${megabytes(last)}`,
      last - middle <= MOST_GROWTH,
    ],
  ];
}

/** Prints the result as Markdown, and says whether every check holds. */
function report(run) {
  const rows = checks(run);
  const { seconds, rounds, collected, spooled } = run;
  const outages = `a restart and ${rounds + 1} outages of the collectors, which got ${count(collected.repeated + spooled.repeated)} lines twice`;
  console.log(`${seconds} seconds on Node ${process.versions.node}, with ${outages}.\n`);
  console.log('| check | expected | found | holds |\n| --- | --- | --- | --- |');
  for (const row of rows) console.log(`| ${row.slice(0, 3).join(' | ')} | ${row[3] ? 'yes' : '**NO**'} |`);
  return rows.every((row) => row[3]);
}

module.exports = { report };

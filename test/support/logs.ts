import { createRegistry } from '../../src/index.js';

export const START = Date.parse('2026-01-01T00:00:00.000Z');

/** A sink that keeps each line's text. */
export function memorySink(name = 'memory') {
  const texts = [];
  return {
    name,
    texts,
    write: (line) => void texts.push(Buffer.from(line).toString()),
    lines: () => texts.map((text) => JSON.parse(text)),
  };
}

/**
 * An isolated registry on a clock that only `advance` moves, writing JSON to memory. `configure` keeps the clock,
 * the sink and the list of `errors` that `onError` heard.
 */
export function setUp(config = {}) {
  let now = START;
  const sink = memorySink();
  const errors = [];
  const base = { clock: () => now, env: false, outputs: [{ to: sink }], onError: (error) => errors.push(error) };
  const logs = createRegistry({ ...base, ...config });
  return {
    logs,
    sink,
    errors,
    log: logs.getLogger('app'),
    configure: (next = {}) => logs.configure({ ...base, ...next }),
    /** Moves the clock without reading it, so that the next call is the one to find out. */
    advance: (milliseconds) => void (now += milliseconds),
    /** Every line, notices included. */
    lines: sink.lines,
    notices: () => sink.lines().filter(({ logger }) => logger === 'logweir'),
    /** The messages of the program's own lines. */
    messages: () => sink.lines().flatMap(({ logger, msg }) => (logger === 'logweir' ? [] : [msg])),
  };
}

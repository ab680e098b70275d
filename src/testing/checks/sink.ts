import type { Sink } from '../../core/contracts/sink.js';
import { checkFunction, checkOptions } from '../../util/options.js';
import { isThenable } from '../../util/promises.js';
import { checkFactory, runSuite, type Check, type CheckOptions } from './suite.js';
import { ensure, ensurePlainStatus, type Harness } from './harness.js';

/** A sink, and ways to inspect or break its destination. Each one that is given enables more checks. */
export interface SinkUnderTest {
  /** A new sink. */
  readonly sink: Sink;
  /** What has reached its destination so far: as one text, or record by record. It must show each entry's message. */
  readonly delivered?: (() => string | readonly string[] | Promise<string | readonly string[]>) | undefined;
  /** Breaks the destination, so that no later line can reach it. */
  readonly fail?: (() => unknown) | undefined;
  /** Runs when the check is over, to stop a server or remove a file. */
  readonly cleanUp?: (() => unknown) | undefined;
}

interface Subject extends SinkUnderTest {
  /** Each line that the sink was handed, as it is now and as it was then. */
  readonly handed: { readonly line: Uint8Array; readonly copy: Buffer }[];
}

const LINES = 60;

const CHECKS: Check<Subject>[] = [
  {
    name: 'flushes and closes with nothing written',
    async run(_subject, harness) {
      await harness.flush();
      await harness.shutdown();
      harness.ensureNoErrors();
    },
  },
  {
    name: 'settles every write by the end of a flush',
    async run(_subject, harness) {
      for (let round = 0; round < 2; round++) {
        harness.logSome(LINES);
        await harness.flush();
        harness.ensureNoErrors();
      }
    },
  },
  {
    name: 'delivers each line once, whole and in order',
    async run({ delivered }, harness) {
      if (delivered === undefined) return false;
      const messages = harness.logSome(LINES);
      await harness.flush();
      await harness.eventually(async () => (await missing(messages, delivered)).length === 0);
      const [absent] = await missing(messages, delivered);
      ensure(absent === undefined, `${String(absent)} had not arrived intact after a flush`);
      await harness.shutdown();
      const text = await textOf(delivered);
      const repeated = messages.find((message) => text.indexOf(message) !== text.lastIndexOf(message));
      ensure(repeated === undefined, `${String(repeated)} arrived twice`);
      const places = messages.map((message) => text.indexOf(message));
      const early = messages.find((_, index) => (places[index] ?? 0) < (places[index - 1] ?? 0));
      ensure(early === undefined, `${String(early)} arrived before an earlier line`);
    },
  },
  {
    name: 'throws or rejects for a line that it did not deliver',
    async run({ delivered, fail }, harness) {
      if (fail === undefined) return false;
      await fail();
      const messages = harness.logSome(1);
      // It may still be retrying when the time is up, which is no fault.
      await harness.flush().catch(() => undefined);
      const [, output] = harness.logs.stats().outputs;
      const arrived = delivered !== undefined && (await missing(messages, delivered)).length === 0;
      ensure(arrived || output?.written === 0, 'write returned or resolved although the destination was broken');
    },
  },
  {
    name: 'leaves the bytes of a line as they are',
    async run({ handed }, harness) {
      harness.logSome(LINES);
      await harness.shutdown();
      const intact = handed.every(({ line, copy }) => copy.equals(line));
      ensure(intact, 'it changed a line, which other outputs share; change a copy');
    },
  },
  {
    name: 'holds an entry that it keeps',
    async run(_subject, harness) {
      harness.logLateReadProbes();
      await harness.shutdown();
      harness.ensureNotReadLate();
    },
  },
  {
    name: 'does not wait in flushSync',
    async run({ sink }, harness) {
      if (sink.flushSync === undefined) return false;
      harness.log.info('before exit');
      const result = (sink as { flushSync(): unknown }).flushSync();
      ensure(!isThenable(result), 'it gave a promise, but nothing can be awaited at exit');
      await harness.shutdown();
    },
  },
  {
    name: 'gives its status as plain data',
    async run({ sink }, harness) {
      harness.logSome(1);
      await harness.flush();
      return ensurePlainStatus(sink);
    },
  },
];

async function textOf(delivered: NonNullable<SinkUnderTest['delivered']>): Promise<string> {
  return [await delivered()].flat().join('\n');
}

async function missing(messages: string[], delivered: NonNullable<SinkUnderTest['delivered']>): Promise<string[]> {
  const text = await textOf(delivered);
  return messages.filter((message) => !text.includes(message));
}

function install(made: Sink | SinkUnderTest, harness: Harness): Subject {
  const given = 'sink' in Object(made) && !('write' in made) ? made : { sink: made as Sink };
  checkOptions(given, ['sink', 'delivered', 'fail', 'cleanUp'], 'checkSink');
  harness.cleanUp = given.cleanUp;
  for (const key of ['delivered', 'fail', 'cleanUp'] as const) checkFunction(given[key], `checkSink: ${key}`);
  const handed: Subject['handed'] = [];
  // Outputs that share a format get the same bytes, so this spy sees any change that the subject makes to them.
  const spy = { write: (line: Uint8Array) => void handed.push({ line, copy: Buffer.from(line) }) };
  harness.configure({ outputs: [spy, given.sink].map((to) => ({ to, format: 'json', loggers: 'check' })) });
  return { ...given, handed };
}

/**
 * Tests a sink against the contract. `create` makes a new one for each check. It resolves to the names of the checks
 * that ran, or rejects with an `AggregateError` of those that failed.
 *
 * Each check runs in a registry of its own. They check that the sink:
 *
 * - flushes and closes with nothing written;
 * - settles every write by the end of a flush;
 * - delivers each line once, whole and in order, if `delivered` is given;
 * - throws or rejects for a line that it did not deliver, if `fail` is given;
 * - leaves the bytes of a line as they are;
 * - holds an entry that it keeps;
 * - does not wait in `flushSync`, if it has one;
 * - gives its status as plain data, if it has one;
 * - leaves no timer that keeps the process alive.
 *
 * @example
 * await checkSink(() => {
 *   const topic = fakeTopic();
 *   return { sink: kafkaSink(topic), delivered: () => topic.messages, fail: () => topic.disconnect() };
 * });
 */
export async function checkSink(
  create: () => Sink | SinkUnderTest | Promise<Sink | SinkUnderTest>,
  options: CheckOptions = {},
): Promise<string[]> {
  checkFactory(create, 'checkSink: the first argument', 'a sink');
  checkOptions(options, ['timeout'], 'checkSink');
  return runSuite(
    { name: 'checkSink', checks: CHECKS, setUp: async (harness) => install(await create(), harness) },
    options,
  );
}

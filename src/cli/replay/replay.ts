import type { Settings } from '../../engine/settings.js';
import { placeText, type Log } from '../input/log.js';
import { problemText } from '../input/problems.js';
import { print } from '../terminal.js';
import { DryRun } from './dry-run.js';
import { StepReader } from './step-reader.js';
import type { OutFile } from './out-file.js';
import { Progress } from './progress.js';
import type { Reporter } from './summary.js';

const MAX_UNPRINTED = 2 ** 16;
const NO_TIME = 'no entry has a time, so the timeline means nothing; name its key with --keys time=KEY';

export interface Replay {
  readonly log: Log;
  readonly settings: Settings;
  readonly out: OutFile | undefined;
  readonly reporter: Reporter;
  /** Where the report goes. */
  readonly screen: NodeJS.WriteStream;
}

/** Streams a log through a dry run. A log that breaks off still gets the report of what came before, and then throws. */
export async function replay({ log, settings, out, reporter, screen }: Replay): Promise<void> {
  const entries = new StepReader(log);
  const progress = new Progress(log);
  let timeline = '';
  const run = new DryRun(settings, { notice: (notice) => void (timeline += reporter.notice(notice)), line: out?.add });

  async function drain(): Promise<void> {
    const text = timeline;
    timeline = '';
    if (text !== '' || screen !== process.stdout) progress.clear();
    if (text !== '') await print(text, screen);
    await out?.flush();
  }

  try {
    for await (const items of log.batches()) {
      for (const item of items) {
        const step = entries.push(item);
        if (step !== undefined) run.play(step);
        // A gap in the log lets timers run many times over, so few lines can make many notices.
        if (timeline.length > MAX_UNPRINTED) await drain();
      }
      await drain();
      const reached = items.at(-1);
      if (reached !== undefined) progress.update(reached.line);
    }
  } finally {
    progress.clear();
  }
  const last = entries.end();
  if (last !== undefined) run.play(last);
  const result = await run.finish();
  const input = entries.summary();
  const timeless = input.untimed > 0 && input.from === null ? [NO_TIME] : [];
  const troubles = [...timeless, ...log.warnings, ...entries.readings.unused(log.keys), ...result.troubles];
  const summary = { ...input, ...result, troubles };
  await drain();
  await out?.close();
  const { failure } = log;
  const nothingRead = failure === undefined && summary.shapes.length + summary.earlierNotices === 0;
  const [first] = summary.unreadable.first;
  // A report of zeros would look like a log in which nothing happened.
  if (nothingRead && first !== undefined) {
    throw new Error(`no line of ${log.name} could be read as a log entry; ${placeText(first)}: ${problemText(first)}`);
  }
  await print(reporter.end(summary), screen);
  if (failure !== undefined) throw failure;
  if (nothingRead) throw new Error(`there are no entries in ${log.name}; check the file, or the command that made it`);
}

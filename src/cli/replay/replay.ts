import type { Settings } from '../../engine/settings.js';
import type { LogFile } from '../input/log-file.js';
import type { DateOrder } from '../input/times.js';
import { print } from '../terminal.js';
import { DryRun } from './dry-run.js';
import { StepReader } from './step-reader.js';
import type { OutFile } from './out-file.js';
import { Progress } from './progress.js';
import type { Reporter, Summary } from './summary.js';

const MAX_UNPRINTED = 2 ** 16;

export interface Replay {
  readonly log: LogFile;
  readonly dates: DateOrder | undefined;
  readonly settings: Settings;
  readonly out: OutFile | undefined;
  readonly reporter: Reporter;
  /** Where the report goes. */
  readonly screen: NodeJS.WriteStream;
}

/** Streams a log through a dry run. A log that breaks off still gets the report of what came before, and then throws. */
export async function replay({ log, dates, settings, out, reporter, screen }: Replay): Promise<void> {
  const entries = new StepReader(dates);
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
    for await (const lines of log.batches()) {
      for (const line of lines) {
        const step = entries.push(line);
        if (step !== undefined) run.play(step);
        // A gap in the log lets timers run many times over, so few lines can make many notices.
        if (timeline.length > MAX_UNPRINTED) await drain();
      }
      await drain();
      const reached = lines.at(-1);
      if (reached !== undefined) progress.update(reached.number);
    }
  } finally {
    progress.clear();
  }
  const last = entries.end();
  if (last !== undefined) run.play(last);
  const result = await run.finish();
  const troubles = log.warning === undefined ? result.troubles : [log.warning, ...result.troubles];
  const summary = { ...entries.summary(), ...result, troubles };
  await drain();
  await out?.close();
  if (log.failure === undefined) checkSomethingWasRead(summary, log);
  await print(reporter.end(summary), screen);
  if (log.failure !== undefined) throw log.failure;
}

/** Throws if no line could be read, since a report of zeros would look like a log in which nothing happened. */
function checkSomethingWasRead({ unreadable, loggers, earlierNotices }: Summary, { name }: LogFile): void {
  const [first] = unreadable.first;
  if (first === undefined || earlierNotices > 0 || Object.keys(loggers).length > 0) return;
  throw new Error(`no line of ${name} could be read as a log entry; line ${String(first.line)}: ${first.reason}`);
}

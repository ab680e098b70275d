import { basename } from 'node:path';
import type { Failure } from '../../delivery/base-sink.js';
import { messageOf } from '../../util/errors.js';

/** Errors that say nothing about the file, so that a later attempt may work. */
const PASSING: readonly unknown[] = ['EMFILE', 'ENFILE', 'ENOMEM', 'EAGAIN', 'EBUSY'];

export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;
export const isMissing = (error: unknown): boolean => codeOf(error) === 'ENOENT';
export const isPassing = (error: unknown): boolean => PASSING.includes(codeOf(error));

/** Words and reports what goes wrong in a spool. */
export class Problems {
  private readonly failing = new Set<string>();

  constructor(
    private readonly dir: string,
    private readonly report: (error: Error) => void,
  ) {}

  say(problem: string, options?: ErrorOptions): Error {
    const error = new Error(`the spool in ${this.dir} ${problem}`, options);
    this.report(error);
    return error;
  }

  /** A task that keeps failing is reported once, until it has `worked`. */
  failed(task: string, cause: unknown): false {
    if (!this.failing.has(task)) this.say(`could not ${task}: ${messageOf(cause)}`, { cause });
    this.failing.add(task);
    return false;
  }

  worked(task: string): void {
    this.failing.delete(task);
  }

  /** Gives the failure to ack those lines with. */
  lost(count: number, path: string, why: string): Failure {
    const error = this.say(`has lost ${String(count)} of the lines in ${basename(path)}: ${why}`);
    return { reason: 'write_failed', error };
  }
}

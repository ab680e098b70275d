import type { Host, MiddlewareObject } from '../core/contracts/middleware.js';
import { outsideScopes } from '../core/scopes/storage.js';
import { platform } from '../platform/index.js';
import { messageOf } from '../util/errors.js';
import { readConfigFile } from './data/file.js';

/** The file to watch, and what to do with it. */
export interface Watched {
  readonly path: string;
  /** Milliseconds from one look to the next, in real time. */
  readonly interval: number;
  /** Whether a change has to wait, because other settings stand in for the file's. */
  readonly suspended: () => boolean;
  /** Puts the file's new content in force, or throws. */
  readonly apply: (content: Buffer) => void;
}

/** What is wrong with the file. It has no `content` if it could not be read. */
interface Fault {
  readonly content: Buffer | undefined;
  readonly error: unknown;
  reported: boolean;
}

/**
 * Reads a file by its path at intervals. Unlike `fs.watch`, that is blind to how the content got there: by a rename, a
 * swapped link anywhere on the path, or another machine. It is a middleware with no step, so that it shows in
 * `stats()` and ends with the settings that it belongs to.
 */
export class FileWatcher implements MiddlewareObject {
  readonly name = 'configureFromFile';
  private host: Host | undefined = undefined;
  private cancelTimer: (() => void) | undefined = undefined;
  private fault: Fault | undefined = undefined;
  private reloads = 0;

  constructor(
    private readonly watched: Watched,
    private applied: Buffer,
  ) {}

  start(host: Host): void {
    this.host = host;
    this.wait();
  }

  close(): void {
    this.host = undefined;
    this.cancelTimer?.();
  }

  status(): Readonly<Record<string, unknown>> {
    const { watched, host, reloads, fault } = this;
    const error = fault?.reported ? { error: messageOf(fault.error) } : {};
    return { path: watched.path, watching: host !== undefined, reloads, ...error };
  }

  private wait(): void {
    this.cancelTimer?.();
    if (this.host === undefined) return;
    this.cancelTimer = outsideScopes(() => platform.setTimer(this.watched.interval, () => void this.look()));
  }

  private async look(): Promise<void> {
    let content: Buffer | undefined;
    try {
      content = await readConfigFile(this.watched.path);
      if (this.host !== undefined && !this.watched.suspended()) this.take(content);
    } catch (error) {
      if (this.fault !== undefined && this.fault.content === undefined && content === undefined)
        this.report(this.fault);
      else this.fault = { content, error, reported: false };
    }
    this.wait();
  }

  private take(content: Buffer): void {
    const { fault } = this;
    if (fault?.content?.equals(content)) return this.report(fault);
    if (fault?.reported || !content.equals(this.applied)) {
      this.watched.apply(content);
      this.applied = content;
      this.reloads++;
      this.host?.notice('info', 'configuration reloaded', { path: this.watched.path });
    }
    this.fault = undefined;
  }

  /** A fault is told once, when a second look finds it unchanged: at the first, the file may be half saved. */
  private report(fault: Fault): void {
    if (fault.reported) return;
    fault.reported = true;
    this.host?.report(fault.error);
    this.host?.notice('warn', 'configuration rejected', { path: this.watched.path, error: messageOf(fault.error) });
  }
}

import type { Host, MiddlewareObject } from '../core/contracts/middleware.js';
import { outsideScopes } from '../core/scopes/storage.js';
import { platform } from '../platform/index.js';
import { messageOf } from '../util/errors.js';
import { readConfigFile } from './data/file.js';

/** The file to watch, and what to do with it. */
export interface FileWatcherOptions {
  readonly path: string;
  /** Milliseconds between polls, in real time. */
  readonly interval: number;
  /** Whether a reload has to wait, because other settings have replaced the file's for now. */
  readonly suspended: () => boolean;
  /** Puts the file's new content in force, or throws. */
  readonly apply: (content: Buffer) => void;
}

/** What is wrong with the file. It has no `content` if it could not be read. */
interface LoadFailure {
  readonly content: Buffer | undefined;
  readonly error: unknown;
  reported: boolean;
}

/**
 * Polls a file by its path. Unlike `fs.watch`, this works however the content changed: by a rename, a swapped symlink
 * anywhere on the path, or another machine. It is a middleware that handles no entries, so that it shows in `stats()`
 * and is closed with the settings that it belongs to.
 */
export class FileWatcher implements MiddlewareObject {
  readonly name = 'configureFromFile';
  private host: Host | undefined = undefined;
  private cancelTimer: (() => void) | undefined = undefined;
  private failure: LoadFailure | undefined = undefined;
  private reloads = 0;

  constructor(
    private readonly options: FileWatcherOptions,
    private applied: Buffer,
  ) {}

  start(host: Host): void {
    this.host = host;
    this.schedulePoll();
  }

  close(): void {
    this.host = undefined;
    this.cancelTimer?.();
  }

  status(): Readonly<Record<string, unknown>> {
    const { options, host, reloads, failure } = this;
    const error = failure?.reported ? { error: messageOf(failure.error) } : {};
    return { path: options.path, watching: host !== undefined, reloads, ...error };
  }

  private schedulePoll(): void {
    this.cancelTimer?.();
    if (this.host === undefined) return;
    this.cancelTimer = outsideScopes(() => platform.setTimer(this.options.interval, () => void this.poll()));
  }

  private async poll(): Promise<void> {
    let content: Buffer | undefined;
    try {
      content = await readConfigFile(this.options.path);
      if (this.host !== undefined && !this.options.suspended()) this.reload(content);
    } catch (error) {
      if (this.failure !== undefined && this.failure.content === undefined && content === undefined)
        this.report(this.failure);
      else this.failure = { content, error, reported: false };
    }
    this.schedulePoll();
  }

  private reload(content: Buffer): void {
    const { failure } = this;
    if (failure?.content?.equals(content)) return this.report(failure);
    if (failure?.reported || !content.equals(this.applied)) {
      this.options.apply(content);
      this.applied = content;
      this.reloads++;
      this.host?.notice('info', 'configuration reloaded', { path: this.options.path });
    }
    this.failure = undefined;
  }

  /**
   * Reports a failure once, and only when a second poll finds it unchanged: at the first, the file may be half saved.
   */
  private report(failure: LoadFailure): void {
    if (failure.reported) return;
    failure.reported = true;
    this.host?.report(failure.error);
    this.host?.notice('warn', 'configuration rejected', { path: this.options.path, error: messageOf(failure.error) });
  }
}

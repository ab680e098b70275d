import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Sink } from '../core/contracts/sink.js';
import { badValue } from '../core/errors.js';
import { checkOptions, toBoolean } from '../core/options.js';
import { DescriptorOutlet } from './descriptor.js';

/** Options of `file`. */
export interface FileOptions {
  /** Writes each line before the logging call returns. */
  readonly sync?: boolean;
}

class FileOutlet extends DescriptorOutlet {
  readonly name: string;
  private fd: number | undefined = undefined;

  constructor(
    private readonly path: string,
    sync: boolean,
  ) {
    super(sync);
    this.name = `file:${path}`;
  }

  protected override start(): void {
    this.descriptor();
  }

  protected descriptor(): number {
    if (this.fd === undefined) mkdirSync(dirname(this.path), { recursive: true });
    return (this.fd ??= openSync(this.path, 'a'));
  }

  protected override stop(): void {
    super.stop();
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }
}

/**
 * Appends to a file, which `configure` opens, making its folder if need be.
 *
 * @example configure({ outputs: [{ to: file('logs/app.log') }] });
 */
export function file(path: string, options: FileOptions = {}): Sink {
  if (typeof (path as unknown) !== 'string' || path === '') throw badValue('file: the path', 'a path', path);
  checkOptions(options, ['sync'], 'file');
  return new FileOutlet(resolve(path), toBoolean(options.sync ?? false, 'file: sync'));
}

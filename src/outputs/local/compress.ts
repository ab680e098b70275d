import fs from 'node:fs';

/**
 * Replaces `path` with `path.gz`. Whenever the process is killed, one of the two is whole. Another process may be
 * compressing the same file, or may not have noticed the rotation yet and add a last batch to it.
 */
export async function compress(path: string): Promise<void> {
  const source = await fs.promises.open(path, 'r');
  const tempPath = `${path}.gz.${Math.random().toString(36).slice(2)}.tmp`;
  try {
    const { size, mode, atime, mtime } = await source.stat();
    // An empty one is a name that another process has just claimed.
    if (size === 0) return;
    await writeCompressed(source, size, tempPath, mode);
    // From here on nothing is awaited, which keeps the gaps in which another process can act small.
    if (fs.fstatSync(source.fd).nlink === 0) return;
    const done = appendRest(source.fd, size, tempPath);
    fs.utimesSync(tempPath, atime, mtime);
    fs.renameSync(tempPath, `${path}.gz`);
    fs.rmSync(path, { force: true });
    // A writer that comes later still finds the file unlinked, and writes its batch again.
    appendRest(source.fd, done, `${path}.gz`);
  } finally {
    await source.close();
    await fs.promises.rm(tempPath, { force: true });
  }
}

async function writeCompressed(
  source: fs.promises.FileHandle,
  size: number,
  tempPath: string,
  mode: number,
): Promise<void> {
  const target = await fs.promises.open(tempPath, 'wx', mode);
  try {
    await process
      .getBuiltinModule('node:stream/promises')
      .pipeline(
        read(source, size),
        process.getBuiltinModule('node:zlib').createGzip(),
        async (chunks: AsyncIterable<Buffer>) => {
          for await (const chunk of chunks) await target.appendFile(chunk);
        },
      );
    await target.sync();
  } finally {
    await target.close();
  }
}

async function* read(source: fs.promises.FileHandle, size: number): AsyncGenerator<Buffer> {
  for (let at = 0; at < size;) {
    const { buffer, bytesRead } = await source.read(Buffer.allocUnsafe(Math.min(size - at, 256 * 1024)), 0, null, at);
    if (bytesRead === 0) return;
    at += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

/** Adds what the file has beyond `from` as a further gzip member, and returns the size that is now covered. */
function appendRest(fd: number, from: number, target: string): number {
  const rest = Buffer.alloc(Math.max(0, fs.fstatSync(fd).size - from));
  if (rest.length === 0) return from;
  const length = fs.readSync(fd, rest, 0, rest.length, from);
  // Another process may have removed the target. Making it anew would leave a file with this part alone.
  const appending = fs.openSync(target, fs.constants.O_WRONLY | fs.constants.O_APPEND);
  try {
    fs.appendFileSync(appending, process.getBuiltinModule('node:zlib').gzipSync(rest.subarray(0, length)));
  } finally {
    fs.closeSync(appending);
  }
  return from + length;
}

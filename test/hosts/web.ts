import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gunzipSync } from 'node:zlib';
import { buildSync, type BuildOptions } from 'esbuild';
import { parseLines } from '../support/processes.js';
import { project } from './support.js';

/** Bundles a program with esbuild, for a browser unless `options` say otherwise. A warning throws. */
export function bundle(source: string, options: BuildOptions = {}): string {
  const { outputFiles, warnings } = buildSync({
    absWorkingDir: project({ 'main.js': source }),
    entryPoints: ['main.js'],
    bundle: true,
    format: 'esm',
    logLevel: 'silent',
    ...options,
    write: false,
  });
  if (warnings.length > 0) throw new Error(warnings.map(({ text }) => text).join('\n'));
  return outputFiles[0].text;
}

/**
 * A collector on loopback that any origin may post to, and that serves `pages`. `answer` gives each post's status, and
 * may take its time.
 */
export async function startCollector() {
  const posts: { headers: IncomingHttpHeaders; lines: Record<string, unknown>[] }[] = [];
  const server = createServer(async (request, response) => {
    const { method, headers, url } = request;
    response.setHeader('access-control-allow-origin', '*');
    response.setHeader('access-control-allow-headers', 'content-type, content-encoding, authorization');
    if (method !== 'POST') {
      response.setHeader('content-type', url.endsWith('.js') ? 'text/javascript' : 'text/html');
      return response.end(collector.pages[url] ?? '');
    }
    const chunks = await request.toArray().catch(() => undefined);
    if (chunks === undefined) return;
    const body = headers['content-encoding'] === 'gzip' ? gunzipSync(Buffer.concat(chunks)) : Buffer.concat(chunks);
    posts.push({ headers, lines: parseLines(body.toString()) });
    response.writeHead(await collector.answer()).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const collector = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    pages: {} as Record<string, string>,
    answer: (): number | Promise<number> => 204,
    posts,
    lines: () => posts.flatMap(({ lines }) => lines),
    messages: () => collector.lines().map(({ msg }) => msg),
    stop: () => server.close().closeAllConnections(),
  };
  return collector;
}

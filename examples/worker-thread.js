// A worker thread has loggers and settings of its own, so it configures as the main thread does. Both write whole
// lines straight to the process's stdout, and the worker's do not wait for the main thread.
// Run: node examples/worker-thread.js
const { once } = require('node:events');
const { isMainThread, parentPort, threadId, Worker } = require('node:worker_threads');
const { configure, flush, getLogger, withContext } = require('logweir');

configure({ fields: { thread_id: threadId } });

async function main() {
  const log = getLogger('shop');
  const worker = new Worker(__filename);
  for (const id of [1, 2]) {
    const context = { job_id: id };
    await withContext(context, async () => {
      log.info('job sent');
      // A scope does not cross threads by itself, so its fields travel with the job.
      worker.postMessage({ context, upTo: id * 1000 });
      const [sum] = await once(worker, 'message');
      log.info('job done', { sum });
    });
  }
  await worker.terminate();
}

function serveJobs() {
  const log = getLogger('shop.worker');
  parentPort.on('message', ({ context, upTo }) =>
    withContext(context, async () => {
      const sum = (upTo * (upTo + 1)) / 2;
      log.info('summed', { up_to: upTo });
      // That line is out already. A busy worker gathers lines, though, and terminate() runs no exit handler.
      await flush();
      parentPort.postMessage(sum);
    }),
  );
}

if (isMainThread) main();
else serveJobs();

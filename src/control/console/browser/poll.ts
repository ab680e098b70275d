/**
 * Runs `work`, which must not reject, repeatedly with `pause` milliseconds between runs, except while the tab is
 * hidden. The returned function skips the current pause.
 */
export function poll(pause: number, work: () => Promise<void>): () => void {
  let wake: (() => void) | undefined;
  let skipPause = false;

  function pollNow(): void {
    skipPause = true;
    wake?.();
  }

  async function run(): Promise<never> {
    for (;;) {
      skipPause = false;
      if (!document.hidden) await work();
      await new Promise<void>((resolve) => {
        wake = resolve;
        setTimeout(resolve, skipPause ? 0 : pause);
      });
    }
  }

  document.addEventListener('visibilitychange', pollNow);
  void run();
  return pollNow;
}

/**
 * Does `work`, which must not reject, again and again with `pause` milliseconds between. A hidden tab asks the service
 * for nothing. The function that it returns cuts the pause short.
 */
export function poll(pause: number, work: () => Promise<void>): () => void {
  let wake: (() => void) | undefined;
  let hurried = false;

  function hurry(): void {
    hurried = true;
    wake?.();
  }

  async function run(): Promise<never> {
    for (;;) {
      hurried = false;
      if (!document.hidden) await work();
      await new Promise<void>((resolve) => {
        wake = resolve;
        setTimeout(resolve, hurried ? 0 : pause);
      });
    }
  }

  document.addEventListener('visibilitychange', hurry);
  void run();
  return hurry;
}

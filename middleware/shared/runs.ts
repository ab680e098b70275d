/**
 * The state of a middleware from each `start` to its `close`. There are two runs when a middleware is configured again
 * while the settings that it left still drain, and the late `close` must then end the earlier one.
 */
export class Runs<Run extends { close(): void }> {
  /** The run that takes entries, if any is open. */
  current: Run | undefined = undefined;
  /** The run that `status` tells of, even once it is closed. */
  latest: Run | undefined = undefined;
  private readonly open: Run[] = [];

  start(run: Run): void {
    this.open.push((this.current = this.latest = run));
  }

  close(): void {
    const ending = this.open.shift();
    this.current = this.open.at(-1);
    ending?.close();
  }
}

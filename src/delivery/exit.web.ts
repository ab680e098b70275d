// A page or a worker has no process that could exit, or run out of work.

const never = () => (): void => undefined;

export const atExit = never;
export const whenIdle = never;
export const isExiting = (): boolean => false;

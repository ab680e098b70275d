/** A program that logs and prints by turns. `logweir` must be in scope. */
export const IN_TURNS = `
  logweir.configure();
  for (let n = 0; n < 20; n += 2) {
    logweir.getLogger('app').info('step-' + n);
    console.log('step-' + (n + 1));
  }`;

export const STEPS = Array.from({ length: 20 }, (_, n) => n);

/** The numbers of the steps in a host's output, whatever it has put around them. */
export const stepsIn = (output: string) => [...output.matchAll(/step-(\d+)/g)].map(([, n]) => Number(n));

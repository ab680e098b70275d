/**
 * Loads an integration's optional peer, or throws an error that says what to install. `load` holds a literal
 * `require`, which bundlers and test runners can follow.
 *
 * @example const api = loadPeer('@opentelemetry/api', 'logweir/otel', () => require('@opentelemetry/api') as typeof Api);
 */
export function loadPeer<Peer>(name: string, entryPoint: string, load: () => Peer): Peer {
  try {
    return load();
  } catch (error) {
    if (!isMissing(name, error)) throw error;
    throw notInstalled(`${entryPoint} needs the package ${name}, which is not installed`, name, error);
  }
}

/** An error that says what is missing, and how to install the package `name`. */
export function notInstalled(problem: string, name: string, cause: unknown): Error {
  // Programs that probe for an optional module look for this code.
  return Object.assign(new Error(`${problem}. Run: npm install ${name}`, { cause }), { code: 'MODULE_NOT_FOUND' });
}

/** A peer that is there but broken, or lacks a package of its own, has a better error than ours. */
export function isMissing(name: string, error: unknown): boolean {
  const { code, message } = Object(error) as { code?: unknown; message?: unknown };
  const [firstLine = ''] = String(message).split('\n');
  return code === 'MODULE_NOT_FOUND' && (firstLine.includes(`'${name}'`) || firstLine.includes(` ${name},`));
}

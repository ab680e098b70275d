/**
 * Loads an integration's optional peer, or throws an error that says what to install. `load` holds a literal
 * `require`, which bundlers and test runners can follow.
 *
 * @example const client = loadPeer('prom-client', 'logweir/prometheus', () => require('prom-client') as typeof Client);
 */
export function loadPeer<Peer>(name: string, entryPoint: string, load: () => Peer): Peer {
  try {
    return load();
  } catch (error) {
    if (!isMissing(name, error)) throw error;
    const message = `${entryPoint} needs the package ${name}, which is not installed. Run: npm install ${name}`;
    // Programs that probe for an optional module look for this code.
    throw Object.assign(new Error(message, { cause: error }), { code: 'MODULE_NOT_FOUND' });
  }
}

/** A peer that is there but broken, or lacks a package of its own, has a better error than ours. */
function isMissing(name: string, error: unknown): boolean {
  const { code, message } = Object(error) as { code?: unknown; message?: unknown };
  const [firstLine = ''] = String(message).split('\n');
  return code === 'MODULE_NOT_FOUND' && (firstLine.includes(`'${name}'`) || firstLine.includes(` ${name},`));
}

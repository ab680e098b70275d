import fs from 'node:fs';
import { platform } from '../../platform/index.js';
import { crc32 } from './format.js';
import { codeOf, isMissing } from './problems.js';

// A file's name says which thread owns it, as `realm-id-start`. A realm is where ids mean the same: on Linux one pid
// namespace during one boot, so that two containers with the same pid are told apart.

/** The owner of files that their last owner has handed back. */
export const NOBODY = 'free';

let self: { readonly realm: string; readonly name: string; readonly hasProc: boolean } | undefined;

export const thisOwner = (): string => (self ??= identify()).name;

/** Whether an owner is still running, or `undefined` if the system cannot tell. */
export function isRunning(owner: string): boolean | undefined {
  if (owner === NOBODY) return false;
  const [realm, id = '', start] = owner.split('-');
  if (realm !== (self ??= identify()).realm) return undefined;
  try {
    if (self.hasProc) {
      const thread = readThread(id);
      return thread.start === start && thread.state !== 'Z';
    }
    // That a process has this id proves nothing: it may be another, or the owner may have been one of its threads.
    process.kill(Number(id), 0);
  } catch (error) {
    if (isMissing(error) || codeOf(error) === 'ESRCH') return false;
  }
  return undefined;
}

function identify(): NonNullable<typeof self> {
  const named = (place: string, id: number, start: string, hasProc: boolean): NonNullable<typeof self> => {
    const realm = crc32(place).toString(16);
    return { realm, name: `${realm}-${String(id)}-${start}`, hasProc };
  };
  try {
    const { id, start } = readThread('thread-self');
    const boot = fs.readFileSync('/proc/sys/kernel/random/boot_id', 'latin1');
    return named(boot + fs.readlinkSync('/proc/self/ns/pid'), id, start, true);
  } catch {
    const { pid, hostname } = platform.identity();
    return named(hostname, pid, String(process.getBuiltinModule('node:worker_threads').threadId), false);
  }
}

function readThread(id: string): { id: number; state: string | undefined; start: string } {
  const stat = fs.readFileSync(`/proc/${id}/stat`, 'latin1');
  // The command's name comes second, in brackets, and may have any character in it.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { id: parseInt(stat), state: fields[0], start: fields[19] ?? '0' };
}

import type { Request, Response } from 'express';

/** From Node 24 on, V8 copes well without, and dictionaries are the slower form. */
const IS_FASTER = parseInt(process.versions.node) <= 22;

/**
 * Express swaps the prototype of each request and response. V8 then gives each a hidden class of its own, so that every
 * read misses its caches and every new property copies the class. Deleting a property makes an object a dictionary,
 * which has neither cost; the property is put back at once. That saves Express more time than logging takes.
 */
export function makeDictionaries(req: Request, res: Response): void {
  if (!IS_FASTER) return;
  redefine(req, 'url');
  redefine(res, 'sendDate');
}

/** Through `Reflect`, since plain access would miss those same caches. */
function redefine(holder: object, key: string): void {
  if (!Object.hasOwn(holder, key)) return;
  const value: unknown = Reflect.get(holder, key);
  if (Reflect.deleteProperty(holder, key)) Reflect.set(holder, key, value);
}

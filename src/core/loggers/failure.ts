import { captureStack, type Boundary } from '../call-site.js';
import { isError } from '../values/error-shape.js';
import { isLiteral } from '../values/objects.js';

/** The error that `fail` and `assert` throw, and the arguments with which it is logged. */
export function failure(
  values: readonly unknown[],
  otherwise: string,
  boundary: Boundary,
): { error: Error; values: readonly unknown[] } {
  const [first, second, ...more] = values;
  const fields = [first, second].find(isLiteral);
  const given = [first, second, fields?.err].find(isError);
  if (given !== undefined) return { error: given, values };
  const message = [first, second].find((value) => typeof value === 'string');
  const error = new Error(message ?? otherwise);
  captureStack(error, boundary);
  const others = [first, second].filter((value) => value !== undefined && value !== message);
  return { error, values: [error, others[0], ...others.slice(1), ...more] };
}

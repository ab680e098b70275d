/** Whether a value is the text of an error's stack. */
export function isStack(value: unknown): value is string {
  return typeof value === 'string' && value.includes('\n    at ');
}

/** The `err` field for an error of which another logger has kept only the stack. */
export function errorFromStack(stack: string): { type: string; message: string; stack: string } {
  const head = stack.slice(0, stack.indexOf('\n    at '));
  const [prefix = '', type = 'Error'] = /^([\w$]+)(?: \[\w+\])?(?:: |$)/.exec(head) ?? [];
  return { type, message: head.slice(prefix.length), stack };
}

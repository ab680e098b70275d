import { createHash } from 'node:crypto';
import type { Reply } from '../http/request-handler.js';
import { MARKUP, SCRIPT, STYLE } from './page.generated.js';

/** The console's page. It is the same for every service, so it reveals nothing to someone without the key. */
export function consolePage(): Reply {
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(SCRIPT)}`,
    `style-src ${hashOf(STYLE)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ];
  return {
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': policy.join('; '),
      'cross-origin-opener-policy': 'same-origin',
      'referrer-policy': 'no-referrer',
    },
    // Functions, so that a `$` in the code is not read as a pattern.
    body: MARKUP.replace('<!-- style -->', () => `<style>${STYLE}</style>`).replace(
      '<!-- script -->',
      () => `<script>${SCRIPT}</script>`,
    ),
  };
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

import { ConfigError } from '../util/errors.js';

/** Options whose value is text, even if it looks like a number. */
const TEXT = ['tenant', 'index', 'apiKey', 'spool'];

/**
 * The options in a URL's query or fragment, such as `?size=10MB&keep=7&gzip`. Names take any letter case; digits are a
 * number; `true`, `false` and a bare name are booleans. A name that is not `known` is an error. A known name such as
 * `label.*` gathers `label.app=shop` and its like in an object of texts, under `label`.
 */
export function optionsIn(query: string, known: readonly string[], where: string): Record<string, unknown> {
  const options: Record<string, unknown> = {};
  // A plus sign stays what it is, as in `fallback=syslog+tcp://host`.
  for (const [given, text] of new URLSearchParams(query.slice(1).replaceAll('+', '%2B'))) {
    const name = known.find((candidate) => candidate.toLowerCase() === given.replace(/\..+/, '.*').toLowerCase());
    if (name === undefined) {
      // What does not look like a name may be the rest of a password that has a `#` or a `?` in it.
      const which = /^[a-z.]{1,20}$/i.test(given) ? ` "${given}"` : '';
      throw new ConfigError(`${where}: unknown option${which} in the URL; the options are ${known.join(', ')}`);
    }
    const group = name.slice(0, -2);
    if (name.endsWith('.*')) options[group] = { ...(options[group] as object), [given.slice(group.length + 1)]: text };
    else options[name] = TEXT.includes(name) ? text : valueOf(text);
  }
  return options;
}

function valueOf(text: string): unknown {
  if (/^(true|false|)$/i.test(text)) return text.toLowerCase() !== 'false';
  return /^(0|[1-9]\d{0,14})$/.test(text) ? Number(text) : text;
}

import pino from 'pino';
import { asPino } from '../../../integrations/pino/index.js';
import { memorySink, setUp } from '../../support/logs.js';

/** A line without its time. logweir's `msg` is always text, and is empty where pino writes none. */
function comparable(text) {
  const line = JSON.parse(text);
  delete line.time;
  if (line.msg === '') delete line.msg;
  else if ('msg' in line) line.msg = String(line.msg);
  return line;
}

export function realPino(options = {}) {
  const texts = [];
  return { logger: pino(options, { write: (text) => texts.push(text) }), lines: () => texts.map(comparable) };
}

/** A face on a root logger that writes in the format `pino`. */
export function facePino(options = undefined, config = {}) {
  const sink = memorySink();
  const { logs, errors } = setUp({ outputs: [{ to: sink, format: 'pino' }], ...config });
  return { logger: asPino(logs.getLogger(), options), logs, errors, lines: () => sink.texts.map(comparable) };
}

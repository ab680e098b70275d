import type { IncomingMessage } from 'node:http';
import { Level, thresholdName, toLevel } from '../../core/levels.js';
import { ROOT } from '../../core/patterns.js';
import { checkOptions } from '../../util/options.js';
import { openService, TARGET_OPTIONS, type ControlTargetOptions } from '../cluster/join.js';
import { noMatch } from '../protocol/errors.js';
import { toOnePattern } from '../protocol/params.js';
import { readJsonBody } from './body.js';
import { addressOf, handlerOf, HttpError, jsonReply, type ControlHandler, type Reply } from './request-handler.js';

/** Options of `levelHandler`. */
export interface LevelHandlerOptions extends ControlTargetOptions {
  /** The one logger that it is for. Without it, `?logger=` names one, and the default is the root. */
  readonly logger?: string | undefined;
}

/**
 * GET and PUT of `{"level":"debug"}`, and DELETE to undo that. It checks no key, so it belongs behind the application's
 * own authentication. A PUT is an operator's override of the logger and all below it, and may have `"for":"10m"`
 * and `"where":{"user_id":42}`.
 *
 * All three answer with the level, and list overrides with `where` under `scoped`. For a name that has loggers only
 * below it, such as `shop`, that is their most verbose level. A bad body gets 400, an unknown logger 404, and a silent
 * worker or primary 503, each with `{"error":"…"}`.
 *
 * @example app.use('/admin/level', requireAdmin, levelHandler());
 */
export function levelHandler(options: LevelHandlerOptions = {}): ControlHandler {
  checkOptions(options, ['logger', ...TARGET_OPTIONS], 'levelHandler');
  const fixed = options.logger === undefined ? undefined : toOnePattern(options.logger, 'levelHandler: logger');
  const { service } = openService(options, 'levelHandler');

  function loggerOf({ url = '' }: IncomingMessage): string {
    const asked = new URLSearchParams(url.split('?')[1]).get('logger') ?? undefined;
    if (fixed === undefined || asked === undefined || asked === fixed) return fixed ?? asked?.trim() ?? ROOT;
    throw new HttpError(400, `this address is for the logger ${fixed} alone`);
  }

  async function currentLevel(request: IncomingMessage): Promise<Reply> {
    const name = loggerOf(request);
    if (name.includes('*')) throw noMatch(name);
    const { loggers, scoped = [] } = await service.call('loggers', { pattern: name }, addressOf(request));
    // A program may have `shop.db` and `shop.cache`, and never ask for `shop` itself.
    const mostVerbose = loggers.reduce<number>((least, { level }) => Math.min(least, level), Level.off);
    const level = thresholdName(loggers.find((one) => one.name === name)?.level ?? mostVerbose);
    const levels = scoped.flatMap(({ labels, where }) =>
      labels.level === undefined ? [] : [{ level: thresholdName(labels.level), where }],
    );
    return jsonReply({ level, ...(levels.length > 0 && { scoped: levels }) });
  }

  /** Asks for the logger first, so that a request which gets a 404 has changed nothing. */
  async function change(request: IncomingMessage, method: 'apply' | 'reset', params?: object): Promise<Reply> {
    const from = addressOf(request);
    await currentLevel(request);
    const name = loggerOf(request);
    const { unreached } = await service.call(method, { ...params, pattern: name === ROOT ? '*' : name }, from);
    if (unreached.length === 0) return currentLevel(request);
    throw new HttpError(503, `changed, but these workers did not answer: ${unreached.join(', ')}`);
  }

  return handlerOf(service.agent.censor, {
    GET: currentLevel,
    async PUT(request) {
      const body = (await readJsonBody(request)) as { level?: unknown };
      checkOptions(body, ['level', 'for', 'where'], 'the body, which must be application/json');
      toLevel(body.level, 'level');
      return change(request, 'apply', body);
    },
    DELETE: (request) => change(request, 'reset'),
  });
}

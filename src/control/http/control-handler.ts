import type { IncomingMessage } from 'node:http';
import { checkOptions } from '../../util/options.js';
import { openService, TARGET_OPTIONS, type ControlTargetOptions } from '../cluster/join.js';
import type { Service } from '../cluster/service.js';
import { consolePage } from '../console/page.js';
import { BAD_SIGNATURE, isEnvelope, type ResponsePayload } from '../protocol/wire.js';
import { answerPayload } from '../signed/answer.js';
import { KeyRing } from '../signed/key-ring.js';
import { readJsonBody } from './body.js';
import { addressOf, handlerOf, HttpError, jsonReply, type ControlHandler } from './request-handler.js';

/** Options of `controlHandler`. */
export interface ControlOptions extends ControlTargetOptions {
  /**
   * The shared secret, of at least 16 bytes, or several while one replaces another. Undefined is refused at start.
   * White space around a key is ignored.
   */
  readonly key: string | readonly string[] | undefined;
}

export const CONTROL_OPTIONS = ['key', ...TARGET_OPTIONS];

/**
 * The control service as a handler for Express or `node:http`: signed JSON-RPC on POST, and the console on GET. It
 * authenticates, and does not encrypt.
 *
 * It works under any path, and before or after a body parser. After one, that parser's size limit applies too. The
 * console's page holds no data, loads nothing else, and has a content security policy that allows only its own script
 * and style.
 *
 * @example app.use('/logweir', controlHandler({ key: process.env.LOGWEIR_KEY }));
 */
export function controlHandler(options: ControlOptions): ControlHandler {
  checkOptions(options, CONTROL_OPTIONS, 'controlHandler');
  const keys = new KeyRing(options.key, 'controlHandler: key');
  return signedHandler(keys, openService(options, 'controlHandler').service);
}

/** `onSigned` hears of each request whose signature holds. */
export function signedHandler(
  keys: KeyRing,
  service: Service,
  onSigned?: (request: IncomingMessage) => void,
): ControlHandler {
  const page = consolePage();
  return handlerOf(service.agent.censor, {
    GET: () => Promise.resolve(page),
    async POST(request) {
      const from = addressOf(request);
      const envelope = await readJsonBody(request);
      if (!isEnvelope(envelope))
        throw new HttpError(400, 'the body must be { payload, signature } as application/json');
      const verified = keys.verify(envelope);
      if (verified === undefined) throw new HttpError(401, BAD_SIGNATURE);
      onSigned?.(request);
      const rpc = await answerPayload(verified.payload, service, from);
      return jsonReply(verified.signReply({ inReplyTo: verified.signature, rpc } satisfies ResponsePayload));
    },
  });
}

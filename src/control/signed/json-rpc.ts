import { ControlError, toRpcError } from '../protocol/errors.js';
import type { ResponsePayload, RpcResponse } from '../protocol/wire.js';

const MAX_BATCH_SIZE = 32;

type Call = (method: string, params: unknown) => Promise<unknown>;

/** Answers a JSON-RPC 2.0 request, or a batch in its order. Notifications alone give undefined. */
export async function answerRpc(rpc: unknown, call: Call): Promise<ResponsePayload['rpc']> {
  if (!Array.isArray(rpc)) return answerOne(rpc, call);
  if (rpc.length === 0 || rpc.length > MAX_BATCH_SIZE) {
    return failure(rpc, new ControlError('invalid-request', `a batch holds 1 to ${String(MAX_BATCH_SIZE)} requests`));
  }
  const responses: RpcResponse[] = [];
  for (const request of rpc) {
    const response = await answerOne(request, call);
    if (response !== undefined) responses.push(response);
  }
  return responses.length > 0 ? responses : undefined;
}

async function answerOne(request: unknown, call: Call): Promise<RpcResponse | undefined> {
  const { jsonrpc, id, method, params } = Object(request) as Record<string, unknown>;
  const structured = params === undefined || (typeof params === 'object' && params !== null);
  if (jsonrpc !== '2.0' || typeof method !== 'string' || !structured || (id !== undefined && id !== idOf(request))) {
    return failure(request, new ControlError('invalid-request', 'this is not a JSON-RPC 2.0 request'));
  }
  const response = await call(method, params).then(
    (result): RpcResponse => ({ jsonrpc, id: idOf(request), result }),
    (error: unknown) => failure(request, error),
  );
  return id === undefined ? undefined : response;
}

export function failure(request: unknown, thrown: unknown, data?: { readonly session: string }): RpcResponse {
  return { jsonrpc: '2.0', id: idOf(request), error: { ...toRpcError(thrown), data } };
}

function idOf(request: unknown): RpcResponse['id'] {
  const { id } = Object(request) as { id?: unknown };
  return typeof id === 'string' || typeof id === 'number' ? id : null;
}

import { messageOf } from '../../../util/errors.js';
import { controlClient, type ControlClient } from '../../client/client.js';
import { toKeyBytes } from '../../../util/control-key.js';
import { byId, setText } from './dom.js';

const INSECURE =
  'The browser withholds its cryptography on plain HTTP away from localhost. Use HTTPS, or a tunnel such as ' +
  'ssh -L or kubectl port-forward, and open the console at localhost.';

/** Asks for the key until the service accepts one. */
export function logIn(): Promise<ControlClient> {
  const form = byId('gate', HTMLFormElement);
  const key = byId('key', HTMLInputElement);
  const errorText = byId('refusal', HTMLElement);
  if (!isSecureContext) {
    key.disabled = byId('open', HTMLButtonElement).disabled = true;
    setText(errorText, INSECURE);
  }

  async function open(): Promise<ControlClient> {
    setText(errorText, '');
    toKeyBytes(key.value, 'the key');
    const client = controlClient({ url: location.origin + location.pathname, key: key.value });
    await client.status();
    key.value = '';
    form.hidden = true;
    return client;
  }

  return new Promise((resolve) => {
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      open().then(resolve, (error: unknown) => {
        setText(errorText, messageOf(error));
        key.select();
      });
    });
  });
}

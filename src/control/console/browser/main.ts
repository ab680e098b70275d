import { messageOf } from '../../../util/errors.js';
import type { ControlClient } from '../../client/client.js';
import { unreachedText } from '../../client/wording.js';
import { followServiceClock, runCountdowns } from './countdown.js';
import { byId, setText } from './dom.js';
import { Failures } from './failures.js';
import { logIn } from './login.js';
import { LevelForm } from './level-form.js';
import { showStatus } from './panels.js';
import { poll } from './poll.js';
import { Tail } from './tail.js';
import { Tree } from './tree.js';

const POLL_INTERVAL = 2000;

function start(client: ControlClient): void {
  const main = byId('console', HTMLElement);
  const lock = byId('lock', HTMLButtonElement);
  main.hidden = lock.hidden = false;
  // The key is nowhere but in this page's memory.
  lock.addEventListener('click', () => location.reload());

  const tree = new Tree({ select: (name) => form.setPattern(name), open: () => form.focus() });
  const form: LevelForm = new LevelForm(client, { changed: () => refreshNow(), leave: () => tree.focus() });
  const refreshNow = poll(POLL_INTERVAL, async () => {
    const errorBanner = byId('trouble', HTMLElement);
    try {
      const [{ loggers }, status] = await Promise.all([client.loggers(), client.status()]);
      followServiceClock(status.now);
      tree.show(loggers, status.activity);
      showStatus(status, ({ pattern, where }) => {
        form.reset(pattern, where);
        // The button is about to be removed, so move the focus first.
        tree.focus();
      });
      setText(errorBanner, status.unreached.length > 0 ? unreachedText(status.unreached) : '');
      main.classList.remove('stale');
    } catch (error) {
      setText(errorBanner, messageOf(error));
      main.classList.add('stale');
    }
  });
  const failures = new Failures(client);
  new Tail(client);
  runCountdowns();

  tree.search();
  document.addEventListener('keydown', (event) => {
    if (!['/', '!'].includes(event.key) || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    if (event.key === '/') tree.search();
    else failures.focus();
  });
}

void logIn().then(start);

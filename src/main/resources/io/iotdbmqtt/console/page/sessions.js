// The MQTT sessions that the server keeps, and the button that removes one.

import { act } from './actions.js';
import { post } from './api.js';
import { button, byId, el, setText, showList } from './dom.js';
import { bytes, count, joined, time, whole } from './format.js';

/** The server may have tens of thousands to sort. */
const REFRESH_MILLIS = 5000;

let granted = false;
let askedAt = 0;
let latest = 0;

const remove = (clientId) =>
  act(
    'sessions-result',
    async () => {
      const removed = await post('sessions/remove', { clientIds: [clientId] });
      await load();
      return removed.clientIds.length > 0 ? `Removed the session of ${clientId}.` : 'That session had ended already.';
    },
    {
      question: `Remove the session of ${clientId}?`,
      consequence: 'Its subscriptions and the messages queued for it are deleted, and its client is disconnected.',
      yes: 'Remove',
      no: 'Keep it',
    },
  );

function describe(session) {
  const away = session.disconnectedAt === null ? 'away' : `away since ${time(Date.parse(session.disconnectedAt))}`;
  return joined(
    session.connected ? 'connected' : away,
    session.expiresAt !== null && `expires ${time(Date.parse(session.expiresAt))}`,
    count(session.subscriptions, 'subscription'),
    session.queuedMessages > 0 && `${whole(session.queuedMessages)} queued (${bytes(session.queuedBytes)})`,
    session.droppedMessages > 0 && `${whole(session.droppedMessages)} dropped`,
  );
}

function show({ total, sessions }) {
  const share = sessions.length < total ? `${sessions.length} of ${whole(total)}, ` : '';
  setText(byId('sessions-note'), total > 0 ? `${share}largest queue first` : '');
  showList(
    byId('sessions'),
    sessions,
    (session) => session.clientId,
    ({ clientId }) =>
      el('li.head', el('strong.name', clientId), el('span.small'), button('button.danger', 'Remove', () => remove(clientId))),
    (item, session) => setText(item.children[1], describe(session)),
  );
}

async function load() {
  const thisOne = ++latest;
  askedAt = Date.now();
  // The page says elsewhere that the server does not answer.
  const found = await post('sessions/search', { text: byId('sessions-search').value }).catch(() => null);
  if (found !== null && thisOne === latest && granted) {
    show(found);
  }
}

byId('sessions-search').addEventListener('input', load);

export function refreshSessions(isGranted) {
  granted = isGranted;
  if (!granted) {
    askedAt = 0;
    show({ total: 0, sessions: [] });
  } else if (Date.now() - askedAt >= REFRESH_MILLIS) {
    load();
  }
}

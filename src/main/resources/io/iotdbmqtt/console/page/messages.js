// Recent messages, each with its route and its rows.

import { byId, el, setText, showList } from './dom.js';
import { payloadOf, rowsOf } from './rows.js';
import { plotSeries } from './series.js';
import { time, whole } from './format.js';

/** Messages a second past which the list moves too fast to click, and past which it is a sample. */
const RESTLESS = 2;
const SAMPLED = 50;

const LATE_MILLIS = 2000;

const list = byId('messages');
const pause = byId('pause');
const isPaused = () => pause.getAttribute('aria-pressed') === 'true';

pause.addEventListener('click', () => pause.setAttribute('aria-pressed', String(!isPaused())));

function entryOf(message) {
  const refused = message.refusal !== null;
  return el(
    'li',
    el(
      'div.head',
      el('strong.name', message.topic),
      el('span.small', el('span.text', message.clientId), ` · ${time(message.millis)}`),
      el('span.pill', message.route ?? 'no route'),
    ),
    payloadOf(message.payload),
    rowsOf(message, plotSeries),
    refused && el('p.bad', el('strong', 'Dead letter: '), message.refusal),
    !refused && message.rowCount === 0 && el('p.small', 'The route ended with no rows in its body.'),
  );
}

function noteOf({ journal, routes }) {
  if (journal.oldestMillis > LATE_MILLIS) {
    return `${whole(journal.backlog)} more in the journal`;
  }
  return routes.some((route) => route.rate > SAMPLED) ? 'a sample' : '';
}

export function showMessages(messages, status) {
  const inUse = list.matches(':hover, :focus-visible') || list.querySelector(':focus-visible') !== null;
  const held = isPaused() || (status.journal.rate > RESTLESS && inUse) || byId('series').open;
  setText(byId('messages-note'), held ? 'paused' : noteOf(status));
  if (!held || messages.length === 0) {
    showList(list, messages, (message) => `${message.number} ${message.millis}`, entryOf);
  }
}

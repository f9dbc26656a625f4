// What waits and why, and the button that gives up on it.

import { act } from './actions.js';
import { post } from './api.js';
import { button, byId, el, setText, showList } from './dom.js';
import { bytes, count, duration, joined, whole } from './format.js';

const TITLES = { route: 'Route', user: 'User', client: 'Client', journal: 'Journal' };

const giveUp = ({ kind, name }) =>
  act(
    'backlog-result',
    async () => {
      const result = await post('backlog/dead-letter', { [kind]: name });
      const overflow = result.dropped > 0 ? ` They reached their size limit. Dropped to make room: ${whole(result.dropped)}.` : '';
      return `Made ${count(result.count, 'dead letter')}.${overflow}`;
    },
    {
      question: `Give up on all waiting messages of ${kind} ${name}?`,
      consequence: 'They become dead letters, which you can replay. Dead letters have a size limit, and past it some are dropped.',
      yes: 'Make dead letters',
      no: 'Let them wait',
    },
  );

const itemOf = (entry) =>
  el(
    'li',
    el(
      'div.head',
      el('span', `${TITLES[entry.kind]} `, el('strong.text', entry.name)),
      el('span.small.size'),
      el('span.pill'),
      ['route', 'user'].includes(entry.kind) && button('button.danger', 'Give up', () => giveUp(entry)),
    ),
    el('p.cause'),
    el('p.small.advice'),
  );

function update(item, entry) {
  const size = joined(count(entry.count, 'message'), bytes(entry.bytes), `oldest ${duration(entry.ageMillis)}`);
  setText(item.querySelector('.size'), size);
  item.querySelector('.pill').className = entry.stuck ? 'pill stuck' : 'pill';
  setText(item.querySelector('.pill'), entry.stuck ? 'Stuck' : 'Waiting');
  setText(item.querySelector('.cause'), entry.cause);
  setText(item.querySelector('.advice'), entry.advice);
}

/** A user has one entry for each writer, and for each device or table that IoTDB turns away. */
function withKeys(entries) {
  const seen = new Map();
  return entries.map((entry) => {
    const owner = `${entry.kind} ${entry.name}`;
    seen.set(owner, (seen.get(owner) ?? 0) + 1);
    return { ...entry, key: `${seen.get(owner)} ${owner}` };
  });
}

export function showBacklog(entries, total) {
  setText(byId('backlog-note'), entries.length < total ? `the oldest ${entries.length} of ${whole(total)}` : '');
  showList(byId('backlog'), withKeys(entries), (entry) => entry.key, itemOf, update);
}

// Dead letters by cause, and the buttons that replay and purge them.

import { act } from './actions.js';
import { post } from './api.js';
import { button, byId, el, setText, showList } from './dom.js';
import { count, joined, time, whole } from './format.js';
import { payloadOf } from './rows.js';
import { showSuggestion } from './suggest.js';

let shown = { total: 0, groups: [] };
let canSuggest = false;

/** No ids means all. */
const send = async (action, ids) => count((await post(`dead-letters/${action}`, { ids })).count, 'dead letter');

const replay = (ids) =>
  act('letters-result', async () => `Replayed ${await send('replay', ids)}. Any that fails again comes back here.`);

const purge = (ids) =>
  act('letters-result', async () => `Purged ${await send('purge', ids)}.`, {
    question: `Purge ${count(ids?.length ?? shown.total, 'dead letter')}?`,
    consequence: 'Their payloads are deleted for good.',
    yes: 'Purge',
    no: 'Keep them',
  });

/** The server makes some letters itself. No device has sent them, so no route would help. */
const isOwn = (letter) => letter.clientId === '' && letter.topic.startsWith('$iotdb-mqtt/');
const holdsRows = (letter) => isOwn(letter) && letter.topic.startsWith('$iotdb-mqtt/rows/');

function exampleOf(letter) {
  return el(
    'div.example',
    el(
      'div.head',
      el('span.name', letter.topic),
      el('span.small', letter.clientId !== '' && el('span.text', `${letter.clientId} · `), joined(time(letter.millis), `id ${letter.id}`)),
    ),
    holdsRows(letter) && el('p.small', 'These are rows without their message. A replay writes them with no route.'),
    payloadOf(letter.payload),
  );
}

function groupOf({ key }) {
  const group = () => shown.groups.find((one) => one.key === key);
  const ids = () => group().ids;
  return el(
    'li',
    el('p.reason.bad'),
    el('div.newest'),
    el('details', el('summary.small', 'Earlier ones'), el('div.earlier')),
    el(
      'div.head',
      el('span.pill.warning'),
      button('button.suggest', 'Suggest a route', () => showSuggestion(group().examples[0])),
      button('button.replay', 'Replay', () => replay(ids())),
      button('button.purge.danger', 'Purge', () => purge(ids())),
    ),
  );
}

function update(item, { ids, examples }) {
  const [newest, ...earlier] = examples;
  const idOf = (letter) => letter.id;
  setText(item.querySelector('.reason'), newest.reason);
  setText(item.querySelector('.pill'), count(ids.length, 'letter'));
  showList(item.querySelector('.newest'), [newest], idOf, exampleOf);
  showList(item.querySelector('.earlier'), earlier, idOf, (letter) =>
    el('div', letter.reason !== newest.reason && el('p.small', letter.reason), exampleOf(letter)));
  item.querySelector('.suggest').hidden = !canSuggest || isOwn(newest);
  item.querySelector('details').hidden = earlier.length === 0;
}

byId('replay-all').addEventListener('click', () => replay());
byId('purge-all').addEventListener('click', () => purge());

export function showLetters(summary, canTry) {
  canSuggest = canTry;
  shown = summary;
  const { total, grouped, groups } = summary;
  const share = grouped < total ? `${whole(grouped)} of ${whole(total)}` : whole(total);
  setText(byId('letters-note'), total > 0 ? `${share}, by cause` : '');
  byId('all-letters').hidden = total === 0;
  showList(byId('letters'), groups, (group) => group.key, groupOf, update);
}

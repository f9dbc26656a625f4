// The box that shows what a payload would become.

import { post } from './api.js';
import { byId, el } from './dom.js';
import { rowsOf } from './rows.js';
import { count } from './format.js';

const result = byId('try-result');
let latestTry = 0;

export function outcomeOf(tried) {
  return [
    el('p', el('span.pill', tried.route ?? 'no route'), ` ${count(tried.rowCount, 'row')}`, tried.skipped > 0 && `, and ${count(tried.skipped, 'record')} skipped`),
    ...rowsOf(tried),
    ...tried.warnings.map((warning) => el('p.notice', warning)),
    ...tried.heldBack.map((send) => el('p', 'Would send to ', el('span.name', send.endpoint), ': ', el('span.name', send.body))),
    ...(tried.refusal === null ? [] : [el('p.bad', el('strong', 'Would be a dead letter: '), tried.refusal)]),
  ];
}

export function clearTry() {
  result.replaceChildren();
}

byId('try').addEventListener('submit', async (event) => {
  event.preventDefault();
  const thisTry = ++latestTry;
  const { topic, payload } = event.target.elements;
  result.replaceChildren(el('p.small', 'Trying…'));
  const outcome = await post('try', { topic: topic.value, payload: payload.value }).then(
    outcomeOf,
    (failure) => [el('p.bad', failure.message)],
  );
  if (thisTry === latestTry) {
    result.replaceChildren(...outcome);
  }
});

// The route file that is suggested for a dead letter, with the rows that it would give.

import { post } from './api.js';
import { byId, copyOnClick, el, setText } from './dom.js';
import { outcomeOf } from './try.js';

let latest = 0;

copyOnClick(byId('suggestion-copy'), byId('suggestion-file'));

export async function showSuggestion(letter) {
  const thisOne = ++latest;
  setText(byId('suggestion-topic'), letter.topic);
  setText(byId('suggestion-copy'), 'Copy the file');
  byId('suggestion-found').hidden = true;
  byId('suggestion-rows').replaceChildren(el('p.small', 'Reading the payload…'));
  byId('suggestion').showModal();
  const answer = await post('dead-letters/suggest', { id: letter.id }).catch((failure) => failure);
  if (thisOne !== latest) {
    return;
  }
  if (answer instanceof Error) {
    byId('suggestion-rows').replaceChildren(el('p.bad', answer.message));
    return;
  }
  setText(byId('suggestion-name'), `routes/${answer.fileName}`);
  setText(byId('suggestion-file'), answer.routeFile);
  byId('suggestion-found').hidden = false;
  byId('suggestion-rows').replaceChildren(...answer.clashes.map((clash) => el('p.notice', clash)), ...outcomeOf(answer.result));
}

// What the buttons that change something share: the question before, and the result after.

import { byId, setText } from './dom.js';

let busy = false;

function confirmed({ question, consequence, yes, no }) {
  const dialog = byId('confirm');
  setText(byId('confirm-question'), question);
  setText(byId('confirm-consequence'), consequence);
  setText(byId('confirm-yes'), yes);
  setText(byId('confirm-no'), no);
  dialog.returnValue = 'no';
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => resolve(dialog.returnValue === 'yes'), { once: true });
  });
}

/** Runs work(), which returns the sentence for the element with this id. One runs at a time. */
export async function act(resultId, work, confirmation) {
  if (busy || (confirmation && !(await confirmed(confirmation)))) {
    return;
  }
  const result = byId(resultId);
  busy = true;
  setText(result, 'Working…');
  // The button is about to go, and the keyboard's place would go with it.
  result.focus({ preventScroll: true });
  try {
    setText(result, await work());
  } catch (failure) {
    setText(result, `That did not work: ${failure.message}`);
  } finally {
    busy = false;
  }
}

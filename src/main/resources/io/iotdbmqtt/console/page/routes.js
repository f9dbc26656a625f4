// The loaded routes, and the error of a file that did not load.

import { byId, el, setText, showList } from './dom.js';

export function showRoutes(routes, reloadError) {
  byId('reload').hidden = reloadError === null;
  setText(byId('reload-error'), reloadError ?? '');
  showList(byId('routes'), routes, JSON.stringify, (route) =>
    el(
      'li',
      el(
        'details',
        el('summary', el('strong.text', route.id), el('span.name', route.from), el('span.small', route.line > 0 ? `${route.file}, line ${route.line}` : route.file)),
        route.source === '' ? el('p.small', 'The host application has this route\'s source.') : el('pre', route.source),
      ),
    ),
  );
}

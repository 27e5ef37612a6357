import { Markup } from '../../output/page/markup.js';

export const SITE_STYLE = new Markup(`
body { padding-top: 0 }
h1 a { color: inherit; text-decoration: underline 1px var(--faint); text-underline-offset: .15em }
header p:empty { display: none }
#site { align-items: center; gap: .5rem 1.25rem; min-height: 3.5rem; margin-bottom: 1.5rem; padding: .6rem 0;
  border-bottom: 1px solid var(--rule); font-size: .95rem }
#site b, #site [aria-current] { color: var(--text) }
#site [aria-current] { text-decoration: underline 2px var(--calm); text-underline-offset: .4em }
#site form { flex: 0 1 21rem; margin-left: auto }
form { display: flex; gap: .4rem }
form input, form select, form button { min-width: 0; height: 2.1rem; padding: 0 .6rem; font: inherit; font-size: .9rem; color: var(--text);
  background: var(--page); border: 1px solid var(--faint); border-radius: 4px }
form button { flex: none; padding: 0 .9rem; background: var(--track); cursor: pointer }
form [type=search] { flex: 1 }
main > [role=search] { margin: 1.5rem 0 }
main > [role=search] > * { height: 2.75rem; font-size: 1.05rem }
.filters { margin: .75rem 0 }
.filters form { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(11rem, 45%), 1fr));
  align-items: end; gap: .6rem .8rem; margin: .5rem 0 1rem }
.filters label { display: grid; font-size: .8rem; color: var(--quiet) }
.filters label > * { width: 100% }
.filters .tick { display: flex; align-items: center; gap: .45rem; min-height: 2.1rem; font-size: .9rem; color: var(--text) }
.filters .tick input { flex: none; width: 1rem; height: 1rem; margin: 0; accent-color: var(--calm) }
.filters span a { margin-left: .9rem; font-size: .9rem }
.items { margin: .75rem 0; padding: 0; list-style: none }
.items li { padding: .6rem 0; border-top: 1px solid var(--rule); break-inside: avoid }
h2 + .items li:first-child { padding-top: 0; border: 0 }
.items p { margin: .1rem 0 0; font-size: .9rem }
.items .note { font-size: .85rem }
.items.brief { padding-left: 1rem; border-left: 3px solid var(--alarm) }
.items.brief li { padding: .15rem 0; border: 0 }
h2 + .table, .whole h2 + figure { margin-top: 0 }
.aside, .more { margin: .6rem 0 }
.pager { display: flex; justify-content: center; gap: 1.5rem; font-size: .9rem }
.whole .area { cursor: auto }
.whole .area::after { content: none }
.whole .plot { margin-left: 1.25rem }
@media screen and (max-width: 36rem) {
  #site form { flex: 1 1 100% }
  form input, form select, main > [role=search] > * { padding: 0 .45rem; font-size: 16px }
}
@media print {
  #site, [role=search], .more, .pager a, .filters summary, .filters span { display: none }
  a { color: inherit }
  h1 a { text-decoration: none }
}
`);

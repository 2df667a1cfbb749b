// Every meaning has a word, a shape or a pattern as well as a colour.
export const STYLE = `
:root { --ink: #1b1f24; --soft: #57606a; --rule: #d0d7de; --wash: #f3f5f7; --clip: #dbe6f3; --line: #35608f;
  --bad: #b3231c; --good: #17692f; --caution: #855400; }
* { box-sizing: border-box; }
html { -webkit-text-size-adjust: 100%; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { margin: 0 auto; padding: 1.25rem; max-width: 62rem; color: var(--ink); background: #fff;
  font: 15px/1.45 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; overflow-wrap: anywhere; }
h1, h2, h3, h4, p, dl, dd, figure, ul { margin: 0; }
h2 { margin-top: 2rem; padding-bottom: .25rem; border-bottom: 2px solid var(--ink); font-size: 1.25rem; }
h3 { margin: 1.5rem 0 .5rem; font-size: 1.05rem; }
h4 { margin: 1rem 0 .35rem; font-size: .95rem; }
h2 + * { margin-top: .6rem; }
a { color: inherit; }
p code { white-space: nowrap; } td:last-child { padding-right: 0; }
code, .tree { font: .87em/1.5 ui-monospace, "SF Mono", Consolas, "DejaVu Sans Mono", monospace; }
small, .note, footer, dt, th, figcaption { color: var(--soft); }
small, .note, footer, figcaption { font-size: .85rem; font-weight: 400; }
.note, figcaption { margin-top: .35rem; } dl + table, figure + table { margin-top: .6rem; }
footer { margin-top: 2.5rem; padding-top: .5rem; border-top: 1px solid var(--rule); }
.bad { --tone: var(--bad); --tint: #fdf0ef; } .good { --tone: var(--good); --tint: #eef8f0; }
.caution { --tone: var(--caution); --tint: #fff7e3; } .quiet { --tone: var(--soft); --tint: var(--wash); }

header { padding: 1rem 1.25rem; border: 2px solid var(--tone); border-left-width: .75rem; border-radius: .4rem; background: var(--tint); }
header h1 { color: var(--tone); font-size: 2.1rem; line-height: 1.15; letter-spacing: .02em; }
header p { margin-top: .3rem; font-size: 1.1rem; }
header .title { margin-top: .6rem; font-weight: 700; }
header .subject { font-size: .9rem; color: var(--soft); }
.tag { display: inline-block; padding: 0 .45em; border: 1px solid var(--tone); border-radius: .25em; color: var(--tone);
  font-size: .75rem; font-weight: 700; text-transform: uppercase; letter-spacing: .03em; white-space: nowrap; vertical-align: .1em; }
.tag.bad { background: var(--tone); color: #fff; } .tag.caution { border-style: dashed; }

.item { margin: .5rem 0; padding: .45rem .8rem; border-left: 4px solid var(--tone); background: var(--wash); }
.item.caution { border-left-style: dashed; } .item.quiet { border-left-style: dotted; }
.item > p + * { margin-top: .2rem; } .item dl { font-size: .9rem; }
.remedy { margin: 0 0 1rem; padding-left: calc(.8rem + 4px); }
.step { margin: .3rem 0; padding: .2rem .8rem; border-left: 4px solid var(--tone); background: var(--tint); }
.summary dl { grid-template-columns: min(7rem, 30%) minmax(0, 1fr); }
dl { display: grid; grid-template-columns: fit-content(35%) 1fr; gap: .1rem 1rem; }
dt { overflow-wrap: break-word; } dt.caution { color: var(--tone); font-weight: 700; }
summary { margin-top: 1rem; font-weight: 700; cursor: pointer; }

table { width: 100%; border-collapse: collapse; font-size: .88rem; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .75rem .3rem 0; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: top; }
th { font-weight: 600; overflow-wrap: normal; } td:first-child { min-width: 6.5rem; }
.shelf td:first-child { min-width: 0; } .shelf td:last-child { width: 24%; }
td code { font-size: .82em; } .pair { display: block; } .pair small { display: inline-block; min-width: 2em; }
.differs { display: block; padding: .1rem .35rem; border: 2px solid var(--bad); border-radius: .25rem; background: #fdf0ef; font-weight: 700; }

.chart { display: grid; grid-template-columns: 6.5rem minmax(0, 1fr); gap: .3rem .5rem; margin-top: .6rem; font-size: .8rem; }
.chart > b { align-self: center; font-weight: 600; }
.lane { position: relative; height: 1.7rem; background: var(--wash); }
.lane > * { position: absolute; top: 0; bottom: 0; font-style: normal; white-space: nowrap; }
.clip, .reel { padding: 0 .3rem; overflow: hidden; text-overflow: ellipsis; line-height: 1.6rem; }
.clip { border: 1px solid var(--line); background: var(--clip); } .narrow { padding: 0; }
.clip.absent { border-style: dashed; background: #fff; color: var(--soft); }
.clip.faulty { border: 2px solid var(--bad); background: #fdf0ef; line-height: 1.45rem; }
.clip.header, .clip.footer { min-width: 5px; z-index: 1; background: var(--line); color: #fff; }
.clip.generic-stream { border-style: dotted; background: #fff; }
.lane.bare { background: none; } .reel { border-left: 1px solid var(--ink); }
.lane > .damage { top: -3px; bottom: -3px; z-index: 2; min-width: 7px; }
.damage { border: 1px solid #000; background: repeating-linear-gradient(135deg, var(--bad) 0 3px, #fff 3px 5px); }
.marker { border-left: 2px solid var(--ink); padding-left: 2px; font-size: .7rem; line-height: 1.7rem; }
.marker.late { border-left: 0; border-right: 2px solid var(--ink); padding: 0 2px 0 0; }
.axis { grid-column: 2; display: flex; justify-content: space-between; color: var(--soft); font-size: .75rem; }
.key { display: inline-block; width: 1.1em; height: .9em; margin-right: .3em; padding: 0; vertical-align: -.1em; }
.legend { margin-right: 1em; white-space: nowrap; }
.scale { display: flex; flex-direction: column; justify-content: space-between; color: var(--soft); font-size: .75rem; text-align: right; }
svg { display: block; width: 100%; height: 5.5rem; border: solid var(--soft); border-width: 0 0 1px 1px; }
svg * { vector-effect: non-scaling-stroke; }
.area { fill: var(--clip); stroke: var(--line); } .mean { stroke: var(--ink); stroke-dasharray: 5 4; }
.strip { display: grid; grid-template-columns: repeat(auto-fill, minmax(6.9rem, 1fr)); gap: .4rem .3rem; margin-top: .7rem; }
.strip.both { grid-template-columns: repeat(2, minmax(0, 24rem)); }
.still img, .no-still { display: block; width: 100%; } .still figcaption { margin: 0; font-size: .72rem; }
.no-still { aspect-ratio: 1.85; padding: .3rem; border: 1px dashed var(--soft); color: var(--soft); font-size: .72rem; }
.still.faulty > :first-child { outline: 3px solid var(--bad); outline-offset: -3px; } .still.faulty figcaption { color: var(--bad); font-weight: 700; }
.level { position: relative; } .level svg { height: 2.3rem; }
.level small { position: absolute; bottom: 2px; right: 0; padding: 0 .25rem; background: #fffd; font-size: .7rem; line-height: 1.2; }
.cue { min-width: 1px; background: var(--line); } .blank { min-width: 3px; background: var(--ink); }
.frozen { min-width: 3px; border: 1px solid var(--caution); background: repeating-linear-gradient(90deg, var(--caution) 0 2px, #fff 2px 5px); }
.tree small { font-size: inherit; }
.tree div { padding-left: calc(var(--depth) * .9em + 1em); text-indent: -1em; }

@media print, (min-width: 40.01rem) {
  .cross-check table { table-layout: fixed; } .cross-check th { width: 13%; }
  .cross-check th:first-child, .cross-check th:nth-child(4) { width: 20%; } .cross-check th:last-child { width: 34%; }
}
@media screen and (max-width: 40rem) {
  body { padding: .75rem; } header { padding: .75rem; } header h1 { font-size: 1.7rem; }
  .chart { grid-template-columns: 4.2rem minmax(0, 1fr); }
  .cards thead { display: none; } .cards tr { display: block; padding: .4rem 0; border-bottom: 1px solid var(--rule); }
  .cards td { display: grid; grid-template-columns: 5rem minmax(0, 1fr); gap: .5rem; padding: .1rem 0; border: 0; }
  .cards td:first-child { display: block; font-weight: 700; } .cards td:first-child::before { content: none; }
  .cards td::before { content: attr(data-label); color: var(--soft); }
}
@media print {
  body { max-width: none; padding: 0; font-size: 10pt; }
  h2, h3, h4, summary { break-after: avoid; } header, figure, tr, .item { break-inside: avoid; }
  header { padding-block: .6rem; } header p { font-size: 11pt; } header .title { font-size: 10pt; }
  .summary h3 { margin: .9rem 0 .3rem; font-size: 10pt; }
  .details { break-before: page; } .remedy { break-before: avoid; } .drawings:not([open]) { display: none; }
  details::details-content { content-visibility: visible; }
}
`;

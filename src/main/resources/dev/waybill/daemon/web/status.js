'use strict';

// Names come from drives and are untrusted, so all text goes in as text nodes, never as markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children.filter(child => child !== undefined && child !== false && child !== ''));
  return node;
}

function withState(state, node) {
  node.dataset.state = state;
  return node;
}

function size(bytes) {
  const power = Math.min(5, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${' KMGTP'[power]}iB`;
}

function duration(seconds) {
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
const words = state => state.replaceAll('-', ' ');
const badge = state => element('span', 'badge', capital(words(state)));

function bar(spans, total) {
  return element('div', 'bar', ...spans.map(({offset, length}) => {
    const span = element('span', '');
    span.style.left = `min(${100 * offset / total}%, 100% - 3px)`;
    span.style.width = `${100 * length / total}%`;
    span.title = `offset ${offset}, length ${length}`;
    return span;
  }));
}

function progress({phase, bytes, totalBytes, bytesPerSecond, secondsLeft}) {
  const pace = [bytesPerSecond > 0 && `${size(bytesPerSecond)}/s`, secondsLeft !== undefined && `${duration(secondsLeft)} left`];
  return [
    element('p', 'spread', element('span', '', capital(phase)),
      totalBytes > 0 && element('strong', '', `${Math.floor(100 * bytes / totalBytes)}%`)),
    totalBytes > 0 && bar([{offset: 0, length: bytes}], totalBytes),
    element('p', 'spread faint', element('span', '', size(bytes) + (totalBytes > 0 ? ` of ${size(totalBytes)}` : '')),
      element('span', 'pace', pace.filter(Boolean).join(' · '))),
  ];
}

// One bar for each damaged blob, as wide as the blob is long.
function damageMaps(report, most) {
  const ranges = report.entries.map(entry => entry.event).filter(event => event.severity === 'error' && event.subjectLength);
  const blobs = [...Map.groupBy(ranges, event => event.subject)];
  const maps = blobs.slice(0, most).map(([name, bad]) => element('div', 'damage',
    element('p', '', name),
    bar(bad, bad[0].subjectLength),
    element('p', 'faint', `${size(bad.reduce((sum, range) => sum + range.length, 0))} of ${size(bad[0].subjectLength)} damaged`)));
  return blobs.length > most ? [...maps, element('p', 'faint', `and ${blobs.length - most} more blobs`)] : maps;
}

function driveCard(drive, report) {
  const facts = [drive.label, drive.model, drive.size && size(drive.size), drive.driveId && drive.location];
  return withState(drive.state, element('article', 'drive',
    element('div', '',
      element('div', 'spread', element('h3', '', drive.driveId ?? drive.location), badge(drive.state)),
      element('p', 'faint', facts.filter(Boolean).join(' · '))),
    ...(drive.progress ? progress(drive.progress) : [element('p', '', capital(drive.message))]),
    ...(report ? damageMaps(report, 3) : []),
    drive.job && element('p', 'faint', drive.job + (drive.run ? `, run ${drive.run}` : ''))));
}

function reportView(report) {
  const {run, entries} = report;
  const shown = entries.filter(({event}) => event.severity === 'error' || event.severity === 'warning').length;
  return element('div', 'report',
    element('p', 'faint', run.location),
    ...damageMaps(report, 20),
    ...entries.map(({event, text}) => {
      const line = element('p', 'entry', text);
      return event.severity ? withState(event.severity, line) : line;
    }),
    shown < run.errors + run.warnings && element('p', 'faint', `"waybill jobs show ${run.id}" has all the findings.`));
}

const reports = new Map();
const opened = new Set();

async function fetchJson(path) {
  const response = await fetch(path, {signal: AbortSignal.timeout(10000)});
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function reportOf(run) {
  const version = JSON.stringify(run);
  if (reports.get(run.id)?.version !== version || run.state === 'running') {
    reports.set(run.id, {version, report: await fetchJson(`api/runs/${run.id}`)});
  }
  return reports.get(run.id).report;
}

function runRow(run, report) {
  const started = new Date(run.started).toLocaleString(undefined, {month: 'short', day: 'numeric', hour: '2-digit', minute: '2-digit'});
  const row = withState(run.state, element('details', 'run',
    element('summary', '',
      element('span', 'faint', `#${run.id}`), badge(run.state), element('strong', '', run.job),
      element('span', '', run.driveId ?? run.location.split('/').pop()), element('span', '', capital(run.summary)),
      element('span', 'faint', started)),
    report && reportView(report)));
  row.id = `run-${run.id}`;
  row.open = opened.has(run.id);
  row.addEventListener('toggle', () => {
    if (row.open === opened.has(run.id)) return;
    if (row.open) opened.add(run.id); else opened.delete(run.id);
    refresh();
  });
  return row;
}

// What has not changed is left in place, so that a selection or a click survives the next refresh.
function show(id, nodes, whenEmpty) {
  const parent = document.getElementById(id);
  const wanted = nodes.length > 0 ? nodes : [element('p', 'faint', whenEmpty)];
  wanted.forEach((node, index) => {
    const present = parent.children[index];
    if (!present) parent.append(node);
    else if (!present.isEqualNode(node)) present.replaceWith(node);
  });
  while (parent.children.length > wanted.length) parent.lastChild.remove();
}

async function refresh() {
  const overview = document.getElementById('overview');
  try {
    const status = await fetchJson('api/status');
    const runs = new Map(status.runs.map(run => [run.id, run]));
    const cards = await Promise.all(status.drives.map(async drive => {
      const run = runs.get(drive.run);
      return driveCard(drive, run?.errors > 0 && await reportOf(run));
    }));
    const rows = await Promise.all(status.runs.map(async run => runRow(run, opened.has(run.id) && await reportOf(run))));
    show('drives', cards, 'No drive is attached, and nothing is in the drop folder.');
    show('runs', rows, 'Nothing has run yet.');
    const counts = [...Map.groupBy(status.drives, drive => drive.state)].map(([state, all]) => `${all.length} ${words(state)}`);
    document.getElementById('version').textContent = status.version;
    overview.textContent = status.healthy ? counts.join(' · ') || 'Waiting for drives' : 'A scan is stuck. See the log.';
    overview.classList.toggle('lost', !status.healthy);
  } catch {
    overview.textContent = 'The daemon does not answer. What is shown is out of date.';
    overview.classList.add('lost');
  }
}

(async function poll() {
  if (!document.hidden) await refresh();
  setTimeout(poll, 1000);
})();

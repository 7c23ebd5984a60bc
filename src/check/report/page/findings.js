
// The list of findings, on the screen and on paper.

// How many rows a group shows at first, and how many more for each click.
const FIRST_ROWS = 25;
const MORE_ROWS = 500;
// Groups after these start closed, and get their rows when they are opened.
const OPEN_GROUPS = 30;
// This fills some 300 pages.
const MOST_PRINTED = 5000;
const FILTERS = { text: "filter", severity: "severity", status: "status" };

let view = viewFromAddress();
let matches = [];
let chooseSharer = null;

async function copy(source) {
  getSelection().selectAllChildren(source);
  const isCopied = await navigator.clipboard?.writeText(source.textContent).then(() => true, () => false);
  const advice = "It is selected; copy it with Ctrl+C.";
  byId("copied").textContent = isCopied || document.execCommand("copy") ? `Copied ${source.textContent}` : advice;
  clearTimeout(copy.timer);
  copy.timer = setTimeout(() => (byId("copied").textContent = ""), 4000);
}

function globalIdButton(globalId) {
  const made = button("global-id", globalId, copy);
  made.title = "Copy this GlobalId";
  return made;
}

const elementParts = (it) => [
  it.name && element("strong", "", isolated(it.name)),
  it.storey && element("span", "", "on ", isolated(it.storey)),
  it.globalId && globalIdButton(it.globalId),
].filter(Boolean);

// Its rows are made only when they are asked for, and it stays where it is, so that it keeps the focus.
function sharersButton(row, named) {
  const label = `and ${counted(row.elementCount - 1, "more element")}`;
  if (!row.sharers) return element("span", "aside", label);
  const list = element("div", "");
  const made = button("sharers", label, () => {
    const shown = list.childElementCount;
    const next = row.sharers.filter((it) => it !== named).slice(shown, shown + MORE_ROWS);
    if (next.length === 0) list.replaceChildren();
    list.append(...next.map((it) => element("div", "whereabouts", ...elementParts(it))));
    made.closest(".finding").append(list);
    const left = row.sharers.length - 1 - list.childElementCount;
    made.textContent = left === 0 ? "hide the other elements" : `and ${counted(left, "more element")}`;
  });
  return made;
}

function findingRow(row) {
  const named = row.sharers ? chooseSharer(row.sharers) : row.element;
  const whereabouts = [
    ...(named ? elementParts(named) : []),
    row.elementCount > 1 && sharersButton(row, named),
    row.name && element("span", "aside", isolated(row.name)),
    row.globalId && element("span", "aside", row.element && "its own: ", globalIdButton(row.globalId)),
    placeOf(row) && element("span", "place", isolated(placeOf(row))),
  ];
  return element(
    "div",
    "finding",
    element("div", "message", ...withQuotesIsolated(row.message)),
    element("div", "whereabouts", row.status && badge(row.status, row.status), ...whereabouts.filter(Boolean)),
  );
}

function heading(group, rows) {
  const present = sum(rows, isPresent);
  const fresh = sum(rows, (row) => row.status === "new");
  const badges = [
    present > 0 && badge(`count ${group.severity}`, counted(present, group.severity)),
    fresh > 0 && badge("new", `${fresh} new`),
    present < rows.length && badge("mended", `${rows.length - present} mended`),
  ].filter(Boolean);
  const title = [element("strong", "", isolated(group.title)), " ", element("small", "", codeOf(group))];
  return element("summary", "", ...badges.flatMap((it) => [it, " "]), ...title);
}

function groupElement(group, rows, isOpen, firstCount) {
  const body = element("div", "rows");
  const showRows = (count) => {
    const added = rows.slice(body.childElementCount, body.childElementCount + count).map(findingRow);
    body.append(...added);
    const left = rows.length - body.childElementCount;
    more.hidden = left === 0;
    more.textContent = `Show ${Math.min(left, MORE_ROWS)} more of ${left}`;
    return added;
  };
  // The button moves far down or goes, so the focus goes to the first of the new rows.
  const more = button("more", "", () => {
    const [first] = showRows(MORE_ROWS);
    first.tabIndex = -1;
    first.focus();
  });
  const details = element("details", "", heading(group, rows), body, more);
  details.dataset.rule = group.code;
  const fill = () => details.open && body.childElementCount === 0 && showRows(firstCount);
  details.addEventListener("toggle", fill);
  details.open = isOpen;
  fill();
  return details;
}

// `layout` has, for each group, whether it is open and how many rows it shows.
function showFindings(layout = []) {
  matches = matching(view);
  chooseSharer = chooserFor(view);
  const made = matches.map(([group, rows], at) => {
    const [isOpen, count] = layout[at] ?? [at < OPEN_GROUPS, 0];
    return groupElement(group, rows, isOpen, Math.max(count, FIRST_ROWS));
  });
  byId("groups").replaceChildren();
  made.forEach((it) => byId("groups").append(it));
  const total = counted(sum(groups, (group) => group.rows.length), "finding");
  const filters = viewInWords(view);
  const shown = `${sum(matches, ([, rows]) => rows.length)} of ${total}. Filter: ${filters.join("; ")}.`;
  byId("shown").replaceChildren(...withQuotesIsolated(filters.length > 0 ? shown : total));
  byId("print-filter").textContent = filters.length > 0 ? `This printout lists ${shown}` : "";
  byId("show-all").hidden = filters.length === 0;
}

function showView(layout) {
  view = viewFromAddress();
  for (const [field, id] of Object.entries(FILTERS)) byId(id).value = view[field];
  showFindings(layout);
}

// A link sets the whole view, whatever the filters were.
function follow(event) {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const link = event.currentTarget;
  const layout = [...byId("groups").children].map((it) => [it.open, it.querySelector(".rows").childElementCount]);
  history.replaceState({ layout, link: [...document.links].indexOf(link) }, "");
  history.pushState(null, "", link.href);
  showView();
  byId("findings-title").focus({ preventScroll: true });
  byId("findings").scrollIntoView();
}

function linkTo(fields, ...children) {
  const link = element("a", "", ...children);
  link.href = addressOf(fields);
  link.addEventListener("click", follow);
  return link;
}

// The most rows that any group may print, so that a large one does not crowd out the others.
function shareOfPrint() {
  const sizes = matches.map(([, rows]) => rows.length).sort((a, b) => a - b);
  let left = MOST_PRINTED;
  for (const [at, size] of sizes.entries()) {
    const share = Math.floor(left / (sizes.length - at));
    if (size > share) return Math.max(share, 1);
    left -= size;
  }
  return Infinity;
}

// What the screen had before printing began.
let onScreen = null;

function beforePrint() {
  if (onScreen) return;
  onScreen = { groups: [...byId("groups").children], focus: document.activeElement };
  const share = shareOfPrint();
  byId("groups").replaceChildren();
  for (const [group, rows] of matches) {
    const details = groupElement(group, rows, true, share);
    if (rows.length > share) details.append(element("p", "left-out", `${rows.length - share} more of this rule are not printed.`));
    byId("groups").append(details);
  }
  const all = sum(matches, ([, rows]) => rows.length);
  const printed = sum(matches, ([, rows]) => Math.min(rows.length, share));
  byId("print-note").textContent =
    printed === all
      ? `All ${all} of these are printed.`
      : `${printed} of these ${all} are printed, and ${all - printed} are left out, as a printout has at most ` +
        `${MOST_PRINTED}. Set a filter to print the others, or use a report in CSV.`;
}

function afterPrint() {
  if (!onScreen) return;
  byId("groups").replaceChildren();
  onScreen.groups.forEach((it) => byId("groups").append(it));
  onScreen.focus?.focus({ preventScroll: true });
  onScreen = null;
}

for (const [field, id] of Object.entries(FILTERS)) {
  byId(id).addEventListener("input", () => {
    view[field] = byId(id).value;
    showFindings();
    history.replaceState(null, "", addressOf(view));
  });
}
for (const [id, isOpen] of [["collapse", false], ["expand", true]]) {
  byId(id).addEventListener("click", () => [...byId("groups").children].forEach((it) => (it.open = isOpen)));
}
byId("show-all").addEventListener("click", follow);
byId("skip").firstChild.addEventListener("click", (event) => {
  event.preventDefault();
  byId("findings").scrollIntoView();
  byId("filter").focus();
});
byId("status").hidden = !hasBaseline;
addEventListener("popstate", ({ state }) => {
  showView(state?.layout);
  document.links[state?.link]?.focus({ preventScroll: true });
});
addEventListener("beforeprint", beforePrint);
addEventListener("afterprint", afterPrint);
matchMedia("print").addEventListener("change", (it) => (it.matches ? beforePrint() : afterPrint()));
showView();

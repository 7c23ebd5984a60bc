"use strict";
// All text from the data goes in through `element`, as text. Nothing here may set `innerHTML`.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

// How many rows a group shows at first, and how many more for each click.
const FIRST_ROWS = 25;
const MORE_ROWS = 500;
// Groups after these start closed, and get their rows when they are opened.
const OPEN_GROUPS = 30;

function element(name, className, ...children) {
  const made = document.createElement(name);
  made.className = className;
  made.append(...children);
  return made;
}

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const sum = (items, number) => items.reduce((total, item) => total + number(item), 0);
const badge = (className, text) => element("span", `badge ${className}`, text);
const cell = (...children) => element("td", "", ...children);
const numberCell = (number) => element("td", "number", number);

function fileVerdict(file) {
  if (file.failure !== null) return badge("error", "not checked");
  return file.errors > 0 ? badge("error", "invalid") : badge("good", "valid");
}

function showSummary() {
  const errors = sum(data.files, (file) => file.errors);
  const warnings = sum(data.files, (file) => file.warnings);
  const isIncomplete = data.files.some((file) => file.failure !== null);
  byId("verdict").textContent = errors > 0 ? "failed" : isIncomplete ? "incomplete" : "passed";
  byId("verdict").classList.add(errors > 0 || isIncomplete ? "error" : "good");
  byId("totals").textContent =
    `${counted(errors, "error")} and ${counted(warnings, "warning")} in ${counted(data.files.length, "model")}`;
  for (const file of data.files) {
    const name = cell(file.name, element("div", "aside", file.failure ?? ""));
    byId("files").append(
      element("tr", "", name, cell(fileVerdict(file)), numberCell(file.errors), numberCell(file.warnings)),
    );
  }
  for (const note of data.notes) byId("notes").append(element("li", "", note));
  byId("footer").textContent = `Checked with ifcxml ${data.version}`;
}

// Every model was checked against the same specifications, so those in one place with one name are one.
function specifications() {
  const all = new Map();
  for (const file of data.files) {
    file.tallies.forEach((tally, place) => {
      const key = `${place} ${tally.name}`;
      const total = all.get(key) ?? { ...tally, applicable: 0, passed: 0, failed: 0 };
      for (const field of ["applicable", "passed", "failed"]) total[field] += tally[field];
      total.is_met &&= tally.is_met;
      all.set(key, total);
    });
  }
  return [...all.values()];
}

function passRate(tally) {
  if (tally.applicable === 0) return element("td", "aside", tally.is_prohibition ? "none found" : "applies to nothing");
  // Rounded down, so that 100% means all.
  const percent = Math.floor((100 * tally.passed) / tally.applicable);
  const passed = element("span", "");
  passed.style.width = `${percent}%`;
  return element("td", "rate", element("span", "bar", passed), `${percent}%`);
}

function linkToFindings(name) {
  const link = element("a", "", name);
  link.href = "#findings";
  link.addEventListener("click", () => {
    byId("filter").value = name;
    showFindings();
  });
  return link;
}

function showSpecifications() {
  const tallies = specifications();
  byId("specifications").hidden = tallies.length === 0;
  byId("met").textContent = `${tallies.filter((tally) => tally.is_met).length} of ${tallies.length} met`;
  for (const tally of tallies) {
    const isIdle = tally.applicable === 0 && !tally.is_prohibition;
    const verdict = !tally.is_met ? badge("error", "failed") : isIdle ? badge("warning", "unused") : badge("good", "passed");
    const name = cell(tally.is_met ? tally.name : linkToFindings(tally.name), element("div", "aside", tally.description ?? ""));
    const numbers = [tally.applicable, tally.passed, tally.failed].map(numberCell);
    byId("tallies").append(element("tr", "", name, cell(verdict), ...numbers, passRate(tally)));
  }
}

function findingRow([file, line, globalId, message, name]) {
  const place = [data.files.length > 1 ? data.files[file].name : null, line && `line ${line}`];
  return element(
    "tr",
    "finding",
    element("td", "message", message, ...(name ? [element("div", "aside", name)] : [])),
    element("td", "global-id", globalId ?? ""),
    element("td", "place", place.filter(Boolean).join(", ")),
  );
}

function groupElement(group, rows, isOpen) {
  const body = element("tbody", "");
  const more = element("button", "");
  const showRows = (count) => {
    const shown = body.childElementCount;
    body.append(...rows.slice(shown, shown + count).map(findingRow));
    const left = rows.length - body.childElementCount;
    more.hidden = left === 0;
    more.textContent = `Show ${Math.min(left, MORE_ROWS)} more of ${left}`;
  };
  more.addEventListener("click", () => showRows(MORE_ROWS));
  const count = badge(group.severity, counted(rows.length, group.severity));
  const summary = element("summary", "", count, " ", element("strong", "", group.title), " ", element("small", "", group.kind));
  const details = element("details", "", summary, element("table", "", body), more);
  const fill = () => details.open && body.childElementCount === 0 && showRows(FIRST_ROWS);
  details.addEventListener("toggle", fill);
  details.open = isOpen;
  fill();
  return details;
}

// The rows that have every word somewhere, their group's title included.
function matching(group, words) {
  const title = `${group.title} ${group.kind}`.toLowerCase();
  const missing = words.filter((word) => !title.includes(word));
  if (missing.length === 0) return group.rows;
  group.texts ??= group.rows.map(([file, , globalId, message, name]) =>
    `${data.files[file].name} ${globalId ?? ""} ${message} ${name ?? ""}`.toLowerCase(),
  );
  return group.rows.filter((_, at) => missing.every((word) => group.texts[at].includes(word)));
}

function showFindings() {
  const typed = byId("filter").value.trim().toLowerCase();
  const words = typed.split(/\s+/).filter(Boolean);
  const severity = byId("severity").value;
  // The whole name of a rule means that rule alone.
  const named = data.groups.filter((group) => group.title.toLowerCase() === typed);
  const groups = (named.length > 0 ? named : data.groups)
    .filter((group) => severity === "" || group.severity === severity)
    .map((group) => [group, matching(group, words)])
    .filter(([, rows]) => rows.length > 0);
  byId("groups").replaceChildren();
  groups.forEach(([group, rows], at) => byId("groups").append(groupElement(group, rows, at < OPEN_GROUPS)));
  const total = counted(sum(data.groups, (group) => group.rows.length), "finding");
  const isFiltered = typed !== "" || severity !== "";
  byId("shown").textContent = isFiltered ? `${sum(groups, ([, rows]) => rows.length)} of ${total}` : total;
}

showSummary();
showSpecifications();
showFindings();
byId("filter").addEventListener("input", showFindings);
byId("severity").addEventListener("change", showFindings);

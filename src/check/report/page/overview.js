
// All that is above the findings: the verdict, what was checked, what is worst, and the specifications.

// How many rules, and how many elements, the first screen names.
const MOST_WORST = 8;
const VERDICTS = {
  valid: ["good", "valid"],
  fails_requirements: ["error", "fails requirements"],
  invalid: ["error", "invalid"],
  not_checked: ["error", "not checked"],
};

const checkedFiles = data.files.filter((file) => file.failure === null);
const cell = (...children) => element("td", "", ...children);
const countRows = (isCounted) => sum(groups, (group) => sum(group.rows, (row) => isCounted(row, group)));

function showVerdict() {
  const errors = sum(checkedFiles, (file) => file.errors);
  const warnings = sum(checkedFiles, (file) => file.warnings);
  const unchecked = data.files.length - checkedFiles.length;
  const newErrors = countRows((row, group) => group.severity === "error" && (row.status ?? "new") === "new");
  const [className, verdict] =
    newErrors > 0 ? ["error", "failed"]
    : unchecked > 0 ? ["error", "incomplete"]
    : errors > 0 ? ["warning", "no new errors"]
    : ["good", "passed"];
  byId("verdict").textContent = verdict;
  byId("verdict").classList.add(className);
  const withStatus = (status) => linkTo({ status }, `${countRows((row) => row.status === status)} ${status}`);
  byId("totals").append(
    checkedFiles.length === 0
      ? "No model was checked."
      : `${counted(errors, "error")} and ${counted(warnings, "warning")} in ${counted(checkedFiles.length, "model")}.`,
    unchecked > 0 && checkedFiles.length > 0 ? ` ${counted(unchecked, "model")} could not be checked.` : "",
    ...(hasBaseline ? [" Since the baseline: ", withStatus("new"), ` (${counted(newErrors, "error")}), `, withStatus("remaining"), ", ", withStatus("mended"), "."] : []),
  );
}

function showWhatWasChecked() {
  const each = (field) => [...new Set(checkedFiles.flatMap((file) => file[field] ?? []))];
  const date = `${data.date.slice(0, 10)} at ${data.date.slice(11, 16)} UTC`;
  const releases = each("release").length > 0 ? `${listed(each("release"))}, checked` : "Checked";
  const against = each("checks").length > 0 ? ` against ${listed(each("checks"))}` : "";
  const text = checkedFiles.length > 0 ? `${releases} on ${date}${against}.` : `Written on ${date}.`;
  byId("checked").append(...withQuotesIsolated(text));
  for (const note of data.notes) byId("notes").append(element("li", "", ...withQuotesIsolated(note)));
  byId("footer").textContent = `Checked with ifcxml ${data.version}`;
}

function showWorstRules() {
  const counts = groups.map((group) => [group, sum(group.rows, isPresent)]).filter(([, count]) => count > 0);
  counts.sort(([a, m], [b, n]) => (b.severity === "error") - (a.severity === "error") || n - m);
  for (const [group, count] of counts.slice(0, MOST_WORST)) {
    const code = element("small", "", " ", codeOf(group));
    const title = element("span", "", linkTo({ rule: group.place }, isolated(group.title)), code);
    const fresh = sum(group.rows, (row) => row.status === "new");
    if (fresh > 0) title.append(" ", badge("new", `${fresh} new`));
    byId("worst-rules").append(element("li", "", badge(group.severity, counted(count, group.severity)), title));
  }
  const others = counts.length - MOST_WORST;
  if (others > 0) byId("worst-rules").append(element("li", "aside", `and ${counted(others, "more rule")} below`));
  byId("worst").hidden = counts.length === 0;
}

function showWorstElements() {
  // Findings that share a list of elements are counted together first.
  const byList = new Map();
  const counts = elements.map((it) => ({ it, error: 0, warning: 0 }));
  for (const group of groups) {
    for (const row of group.rows.filter((row) => isPresent(row) && row.element)) {
      if (row.sharers && !byList.has(row.sharers)) byList.set(row.sharers, { error: 0, warning: 0 });
      (byList.get(row.sharers) ?? counts[row.element.place])[group.severity] += 1;
    }
  }
  for (const [list, { error, warning }] of byList) {
    for (const { place } of list) {
      counts[place].error += error;
      counts[place].warning += warning;
    }
  }
  const faulty = counts.filter((count) => count.error + count.warning > 0);
  faulty.sort((a, b) => b.error - a.error || b.warning - a.warning);
  for (const { it, error, warning } of faulty.slice(0, MOST_WORST)) {
    const count = error > 0 ? badge("error", counted(error, "error")) : badge("warning", counted(warning, "warning"));
    const where = [it.storey, hasSeveralModels && fileLabels[it.file]].filter(Boolean).join(", ");
    const name = linkTo({ element: it.place }, isolated(elementName(it)));
    byId("worst-elements").append(element("li", "", count, element("span", "", name, " ", element("small", "", isolated(where)))));
  }
  const others = faulty.length - MOST_WORST;
  if (others > 0) byId("worst-elements").append(element("li", "aside", `and ${counted(others, "more element")}`));
  byId("worst-elements").parentElement.hidden = faulty.length === 0;
}

function showModels() {
  data.files.forEach((file, model) => {
    const hasFindings = hasSeveralModels && file.errors + file.warnings > 0;
    const label = isolated(fileLabels[model]);
    const count = (noun, number) => {
      const made = element("td", "number", file.failure === null ? number : "–");
      made.dataset.label = noun;
      return made;
    };
    const about = file.failure ?? [file.release, file.name !== fileLabels[model] && file.name].filter(Boolean).join(", ");
    const name = cell(hasFindings ? linkTo({ model }, label) : label, element("div", "aside", isolated(about)));
    const verdict = cell(badge(...VERDICTS[file.verdict]));
    byId("files").append(element("tr", "", name, verdict, count("Errors", file.errors), count("Warnings", file.warnings)));
  });
}

const talliesByFile = data.files.map(
  (file) => new Map(file.tallies.map(([place, applicable, passed, isMet]) => [place, { applicable, passed, isMet }])),
);

// Why it fails, where that is not for an instance that fails it.
const isMiscounted = (tally) => !tally.isMet && tally.passed === tally.applicable;

function outcome(specification, tally) {
  if (isMiscounted(tally)) return ["error", `failed: ${tally.applicable || "none"} found`];
  if (!tally.isMet) return ["error", `${tally.applicable - tally.passed} of ${tally.applicable} fail`];
  if (tally.applicable > 0) return ["good", `${tally.applicable} of ${tally.applicable} pass`];
  return specification.is_prohibition ? ["good", "none found"] : ["warning", "applies to nothing"];
}

function passRate(tallies) {
  const applicable = sum(tallies, (it) => it.applicable);
  const passed = sum(tallies, (it) => it.passed);
  const miscounted = sum(tallies, isMiscounted);
  const where = tallies.length > 1 ? `In ${counted(miscounted, "model")}, it` : "It";
  const findsNothing = tallies.filter(isMiscounted).every((it) => it.applicable === 0);
  const fault = findsNothing ? "finds no instance, and needs one" : "finds too few or too many instances";
  const reason = miscounted > 0 && element("div", "error", `${where} ${fault}.`);
  // A rate of 100% would seem to gainsay that reason.
  if (applicable === 0 || (miscounted > 0 && passed === applicable)) return [reason];
  // Rounded down, so that 100% means all.
  const percent = Math.floor((100 * passed) / applicable);
  const filled = element("span", "");
  filled.style.width = `${percent}%`;
  return [element("div", "rate", `${passed} of ${applicable} pass`, element("span", "bar", filled), `${percent}%`), reason];
}

function specificationElement(specification, place) {
  const tallies = talliesByFile.map((own) => own.get(place)).filter(Boolean);
  const failing = sum(tallies, (it) => !it.isMet);
  const isIdle = !specification.is_prohibition && tallies.every((it) => it.applicable === 0);
  const verdict =
    failing > 0 ? badge("error", tallies.length > 1 ? `failed in ${failing} of ${tallies.length} models` : "failed")
    : isIdle ? badge("warning", "applies to nothing")
    : badge("good", "passed");
  const name = isolated(specification.name);
  const hasFindings = groups.some((group) => group.specification === place);
  const title = element("h3", "", `${specification.number || place + 1}. `, hasFindings ? linkTo({ specification: place }, name) : name);
  const hasSeveralFiles = data.specifications.some((it) => it.ids_title !== specification.ids_title);
  const about = [hasSeveralFiles && specification.ids_title, specification.description].filter(Boolean);
  const words = element(
    "div",
    "",
    title,
    ...about.map((text) => element("div", "aside", isolated(text))),
    specification.applies_to && element("div", "", ...withQuotesIsolated(`It applies to an instance if ${specification.applies_to}. It demands:`)),
    element("ul", "", ...specification.demands.map((text) => element("li", "", ...withQuotesIsolated(text)))),
  );
  return element("div", "specification", words, element("div", "", verdict, ...passRate(tallies)));
}

function showMatrix() {
  const headings = data.specifications.map((it, place) => element("th", "", `${it.number || place + 1}. `, isolated(it.name)));
  const rows = data.files.map((file, model) => {
    const cells = data.specifications.map((it, specification) => {
      const tally = talliesByFile[model].get(specification);
      if (!tally) return element("td", "aside", "not checked");
      const [className, text] = outcome(it, tally);
      return element("td", className, tally.isMet ? text : linkTo({ specification, model }, text));
    });
    return element("tr", "", element("th", "", isolated(fileLabels[model])), ...cells);
  });
  const head = element("thead", "", element("tr", "", element("th", "", "Model"), ...headings));
  byId("matrix").append(element("table", "", head, element("tbody", "", ...rows)));
  byId("matrix").hidden = false;
}

function showSpecifications() {
  const isMet = (_, place) => talliesByFile.every((own) => own.get(place)?.isMet ?? true);
  const all = data.specifications;
  byId("specifications").hidden = all.length === 0;
  byId("met").textContent = `${all.filter(isMet).length} of ${all.length} met${hasSeveralModels ? " by every model that was checked" : ""}`;
  if (hasSeveralModels) showMatrix();
  all.forEach((it, place) => byId("tallies").append(specificationElement(it, place)));
}

showVerdict();
showWhatWasChecked();
showWorstRules();
showWorstElements();
showModels();
showSpecifications();


// Which findings a view shows. A view is what the filters and the links set, and it is kept in the
// address, so that Back and a bookmark restore it.

const VIEW_FIELDS = ["text", "severity", "status", "rule", "specification", "model", "element"];

function viewFromAddress() {
  const stated = new URLSearchParams(location.hash.slice(1));
  return Object.fromEntries(VIEW_FIELDS.map((field) => [field, stated.get(field) ?? ""]));
}

const addressOf = (view) => `#${new URLSearchParams(Object.entries(view).filter(([, value]) => value !== ""))}`;

// Text as it is searched: names and words in any letter case, and GlobalIds only in their own.
const searchable = (words, globalIds) => {
  const text = words.filter(Boolean).join(" ");
  return { text, lower: text.toLowerCase(), globalIds: globalIds.filter(Boolean).join(" ") };
};

function testFor(word) {
  const lower = word.toLowerCase();
  if (/^[#i]\d+$/.test(word)) {
    const whole = new RegExp(`(?<![\\w$])${word}(?![\\w$])`);
    return (it) => whole.test(it.text);
  }
  if (/^[0-3][\w$]{21}$/.test(word)) return (it) => it.globalIds.includes(word) || it.text.includes(word);
  return (it) => it.lower.includes(lower) || it.globalIds.includes(word);
}

const placeOf = (row) =>
  [hasSeveralModels && fileLabels[row.file], row.line && `line ${row.line}${isPresent(row) ? "" : " of the baseline"}`]
    .filter(Boolean)
    .join(", ");

const textOfGroup = (group) => (group.text ??= searchable([group.title, codeOf(group), group.severity], []));
const textOfRow = (row) =>
  (row.text ??= searchable(
    [row.status, row.message, row.name, row.element?.name, row.element?.storey, placeOf(row)],
    [row.globalId, row.element?.globalId],
  ));
const textOfSharers = (all) =>
  (all.text ??= searchable(all.flatMap((it) => [it.name, it.storey]), all.map((it) => it.globalId)));

// Thousands of findings may have the same thousands of elements, so each list is searched once.
function remembered(test) {
  const known = new Map();
  return (list) => known.get(list) ?? known.set(list, test(list)).get(list);
}

// Each group that has a matching row, with those rows. Every word must be somewhere in the row or its heading.
function matching(view) {
  const tests = view.text.split(/\s+/).filter(Boolean).map(testFor);
  const inSharers = new Map(tests.map((test) => [test, remembered((all) => test(textOfSharers(all)))]));
  const wanted = elements[view.element];
  const sharesWanted = remembered((all) => all.includes(wanted));
  // The whole name of a rule means that rule alone.
  const named = groups.filter((group) => group.code.toLowerCase() === view.text.trim().toLowerCase());
  const isSet = (field, value) => view[field] === "" || view[field] === String(value);
  const rowsOf = (group) => {
    const missing = named.length > 0 ? [] : tests.filter((test) => !test(textOfGroup(group)));
    return group.rows.filter(
      (row) =>
        isSet("status", row.status) &&
        isSet("model", row.file) &&
        (view.element === "" || (wanted && (row.element === wanted || (row.sharers && sharesWanted(row.sharers))))) &&
        missing.every((test) => test(textOfRow(row)) || (row.sharers && inSharers.get(test)(row.sharers))),
    );
  };
  return (named.length > 0 ? named : groups)
    .filter((it) => isSet("severity", it.severity) && isSet("rule", it.place) && isSet("specification", it.specification))
    .map((group) => [group, rowsOf(group)])
    .filter(([, rows]) => rows.length > 0);
}

// Of the elements that share a part, the one that a row shows: the one that the view is about, if any.
function chooserFor(view) {
  const tests = view.text.split(/\s+/).filter(Boolean).map(testFor);
  const score = (it) => (it === elements[view.element] ? Infinity : sum(tests, (test) => test(searchable([it.name, it.storey], [it.globalId]))));
  const best = (all) => all.map((it) => [score(it), it]).reduce((first, next) => (next[0] > first[0] ? next : first))[1];
  return tests.length === 0 && view.element === "" ? (all) => all[0] : remembered(best);
}

function viewInWords(view) {
  return [
    view.severity && `only ${view.severity}s`,
    view.status && `only those that are ${view.status}`,
    groups[view.rule] && `the rule ${ruleName(groups[view.rule])}`,
    data.specifications[view.specification] && `the specification "${data.specifications[view.specification].name}"`,
    fileLabels[view.model] && `the model ${fileLabels[view.model]}`,
    elements[view.element] && `the element "${elementName(elements[view.element])}"`,
    view.text.trim() && `the text "${view.text.trim()}"`,
  ].filter(Boolean);
}

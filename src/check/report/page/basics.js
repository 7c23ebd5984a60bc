"use strict";
// The data, and the small things that every part of the page makes.
// All text from the data goes in through `element`, as text. Nothing here may set `innerHTML`.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

function element(name, className, ...children) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== null && child !== undefined && child !== false));
  return made;
}

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const sum = (items, number) => items.reduce((total, item) => total + number(item), 0);
const listed = (items) => new Intl.ListFormat("en-GB").format(items);
const badge = (className, text) => element("span", `badge ${className}`, text);
// A name in Arabic or Hebrew runs its own way, and leaves the words around it in their order.
const isolated = (text) => element("bdi", "", text);
const withQuotesIsolated = (text) =>
  /[^\0-\u058f]/.test(text) ? text.split(/(?<=")([^"]*)(?=")/).map((part, at) => (at % 2 ? isolated(part) : part)) : [text];

function button(className, text, onClick) {
  const made = element("button", className, text);
  made.type = "button";
  made.addEventListener("click", () => onClick(made));
  return made;
}

const elements = data.elements.map(([file, globalId, name, storey], place) => ({ place, file, globalId, name, storey }));
const sharers = data.sharers.map((places) => places.map((place) => elements[place]));
const groups = data.groups.map((group, place) => ({
  ...group,
  place,
  rows: group.rows.map(([file, line, globalId, message, name, first, all, elementCount, status]) => ({
    file, line, message, globalId, name, elementCount, status, element: elements[first], sharers: sharers[all],
  })),
}));
const hasSeveralModels = data.files.length > 1;
const hasBaseline = data.files.some((file) => file.has_baseline);
const isPresent = (row) => row.status !== "mended";
const elementName = (it) => it.name || it.globalId || "an element with no name";
// What stands beside a rule's title. A specification's title is its name, which another may have too.
function codeOf(group) {
  const number = data.specifications[group.specification]?.number;
  return group.title !== group.code ? group.code : number ? `specification ${number}` : group.kind;
}
const ruleName = (group) => (group.title === group.code ? group.title : `${group.title} (${group.code})`);

// A row names its model by as little of the path's end as tells it from the others.
const fileLabels = (() => {
  const paths = data.files.map((file) => file.name.split(/[\\/]/));
  const ends = (length) => paths.map((path) => path.slice(-length).join("/"));
  const distinct = new Set(ends(Infinity)).size;
  let length = 1;
  while (new Set(ends(length)).size < distinct) length += 1;
  return ends(length);
})();

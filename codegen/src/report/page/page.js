
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const tables = new Map();
for (const entity of data.entities) tables.set(entity.table, [...(tables.get(entity.table) ?? []), entity]);
const names = [...tables.keys()].sort((a, b) => a.localeCompare(b));

/** @type {Relation[]} */
const relations = names.flatMap((from) => {
  const all = tables.get(from).flatMap((view) => view.relations);
  const fields = (to) => [...new Set(all.filter(({ table }) => table === to).map(({ field }) => field))];
  return [...new Set(all.map(({ table }) => table))].map((to) => ({ from, to, fields: fields(to) }));
});
const operationsOf = (name) => data.operations.filter(({ table }) => table === name);
const searchTexts = new Map(
  names.map((name) => {
    const views = tables.get(name).flatMap((view) => [view.schema.startsWith("#") ? "" : view.schema, ...view.pk, ...view.relations.map(({ field }) => field)]);
    return [name, [name, ...views, ...operationsOf(name).map(({ path }) => path)].join(" ").toLowerCase()];
  }),
);
const everything = overview(names, relations);
let view = { x: 0, y: 0, scale: 1 };

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
function make(tag, attributes, ...children) {
  const isShape = ["g", "rect", "text", "path", "title"].includes(tag);
  const element = isShape ? document.createElementNS(byId("picture").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Text in which backticks mark code. @param {string} text */
const prose = (text) => text.split("`").map((part, at) => (at % 2 ? make("code", {}, part) : part));
const address = (name) => `#${encodeURIComponent(name)}`;
const unpredicted = data.unpredicted.filter(({ routes }) => routes.length);
const selected = () => [...names, ...unpredicted.map(({ title }) => title), ...data.nearMisses.map(({ schema }) => schema)].find((name) => address(name) === location.hash);
const query = () => byId("search").value.trim().toLowerCase();
const matches = (name) => searchTexts.get(name).includes(query());

function showIndex() {
  const current = selected();
  const link = (name) => make("a", { href: address(name), ...(name === current && { "aria-current": "true" }) }, name);
  const isNamed = (name) => name.toLowerCase().includes(query());
  const found = names.filter(matches).sort((a, b) => isNamed(b) - isNamed(a));
  const missed = data.nearMisses.map(({ schema }) => schema).filter(isNamed);
  missed.sort((a, b) => a.startsWith("#") - b.startsWith("#") || a.localeCompare(b));
  const sections = unpredicted.filter(({ routes }) => routes.some(isNamed)).map(({ title }) => title);
  byId("index").replaceChildren(
    make("h3", {}, `Entities (${found.length})`), ...found.map(link),
    ...(sections.length ? [make("h3", {}, "Not predicted"), ...sections.map(link)] : []),
    make("h3", {}, `Left inline (${missed.length})`), ...missed.map(link),
  );
  for (const node of document.querySelectorAll(".node")) node.classList.toggle("faded", !matches(node.dataset.name));
}

function showDetails(name) {
  const miss = data.nearMisses.find(({ schema }) => schema === name);
  const section = unpredicted.find(({ title }) => title === name);
  const parts = [make("h2", {}, name ?? "")];
  if (tables.has(name)) {
    const views = tables.get(name);
    const line = (label, fields) => (fields.length ? make("p", {}, `${label}: `, make("code", {}, fields.join(", "))) : "");
    const every = (part) => [...new Set(views.flatMap((view) => view[part]))];
    parts.push(line("Key", views[0].pk), line("Unique under", views[0].scope), line("Indexes", every("index")), line("Private copies in", every("inline")));
    parts.push(make("h3", {}, "Evidence"), ...views.map((view) => make("p", {}, make("code", {}, make("b", {}, view.rust)), ": ", ...prose(view.why))));
    parts.push(make("h3", {}, "Operations"));
    for (const { method, path, resource, function: member, rust, effects } of operationsOf(name)) {
      parts.push(
        make("div", {}, make("code", {}, make("b", {}, `${method} ${path}`))),
        make("div", { class: "dim" }, make("code", {}, resource ? `${resource}::${member}` : rust)),
        make("ul", {}, ...effects.map((effect) => make("li", {}, ...prose(effect)))),
      );
    }
  } else if (section) {
    parts.push(make("p", { class: "dim" }, ...prose(`${section.advice[0].toUpperCase()}${section.advice.slice(1)}.`)));
    parts.push(...section.routes.map((route) => make("div", {}, make("code", {}, route))));
  } else if (miss) {
    parts.push(make("p", {}, "It stays inline, since ", ...prose(miss.why), "."));
    parts.push(make("h3", {}, "To make it an entity"), make("p", {}, "Add to normkit.toml: ", make("code", {}, miss.setting)));
  }
  byId("details").hidden = !name;
  byId("details").replaceChildren(...parts);
}

/** Where the line from the middle of `box` to that of `other` leaves it. @param {Box} box @param {Box} other */
function rim(box, other) {
  const [dx, dy] = [other.x - box.x, other.y - box.y];
  const share = Math.min(box.width / 2 / Math.abs(dx), BOX_HEIGHT / 2 / Math.abs(dy));
  return `${box.x + dx * share} ${box.y + dy * share}`;
}

function edge({ from, to, fields }, boxes, centre) {
  const [a, b] = [boxes.get(from), boxes.get(to)];
  const line = (d) => make("path", { d, class: "edge", "data-from": from, "data-to": to }, make("title", {}, fields.join(", ")));
  const text = fields.join(", ").replace(/^(.{23}).{2,}$/, "$1…");
  const label = (x, y, anchor) => make("text", { x, y, class: "label", "text-anchor": anchor }, text);
  if (a === b) {
    const top = a.y - BOX_HEIGHT / 2;
    return [line(`M${a.x - 10} ${top}c-8 -26 28 -26 20 0`), ...(centre ? [label(a.x, top - 24, "middle")] : [])];
  }
  if (!centre) return [line(`M${rim(a, b)}L${rim(b, a)}`)];
  const side = Math.sign(b.x - a.x);
  const [start, end, shift] = [a.x + (side * a.width) / 2, b.x - (side * b.width) / 2, side < 0 ? 7 : 0];
  const middle = (start + end) / 2;
  const curve = line(`M${start} ${a.y + shift}C${middle} ${a.y + shift} ${middle} ${b.y + shift} ${end} ${b.y + shift}`);
  if (side < 0) return [curve, label(start - 10, a.y + 17, "end")];
  return [curve, from === centre ? label(end - 10, b.y - 4, "end") : label(start + 6, a.y - 4, "start")];
}

function showPicture(name) {
  const centre = tables.has(name) ? name : undefined;
  const boxes = new Map((centre ? focus(centre, relations) : everything).map((box) => [box.name, box]));
  const shown = relations.filter(({ from, to }) => !centre || from === centre || to === centre);
  const edges = shown.flatMap((relation) => edge(relation, boxes, centre));
  const node = ({ name, label, x, y, width }) => {
    const rect = make("rect", { x: x - width / 2, y: y - BOX_HEIGHT / 2, width, height: BOX_HEIGHT, rx: 5 });
    const group = make("g", { class: name === centre ? "node lit" : "node", "data-name": name }, rect, make("text", { x, y }, label), make("title", {}, name));
    const light = (isOn) => edges.forEach((line) => line.classList.toggle("lit", isOn && [line.dataset.from, line.dataset.to].includes(name)));
    group.addEventListener("pointerenter", () => light(true));
    group.addEventListener("pointerleave", () => light(false));
    group.addEventListener("click", () => (location.hash = address(name)));
    return group;
  };
  byId("scene").replaceChildren(...edges, ...[...boxes.values()].map(node));
  const [extent, frame] = [byId("scene").getBBox(), byId("picture").getBoundingClientRect()];
  const fit = Math.min(1.3, (frame.width - 30) / extent.width, (frame.height - 70) / extent.height);
  // A long column is scrolled through rather than shrunk past reading.
  const scale = centre ? Math.max(fit, Math.min(0.8, (frame.width - 30) / extent.width)) : fit;
  move({ scale, x: frame.width / 2 - (extent.x + extent.width / 2) * scale, y: frame.height / 2 - 12 - (extent.y + extent.height / 2) * scale });
}

function move(next) {
  view = next;
  byId("scene").setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
}

function show() {
  showDetails(selected());
  showPicture(selected());
  showIndex();
}

byId("picture").addEventListener("wheel", (event) => {
  event.preventDefault();
  const [factor, frame] = [Math.exp(-event.deltaY / 500), byId("picture").getBoundingClientRect()];
  const [x, y] = [event.clientX - frame.left, event.clientY - frame.top];
  move({ scale: view.scale * factor, x: x - (x - view.x) * factor, y: y - (y - view.y) * factor });
}, { passive: false });
byId("picture").addEventListener("pointermove", (event) => {
  if (event.buttons) move({ ...view, x: view.x + event.movementX, y: view.y + event.movementY });
});
byId("search").addEventListener("input", showIndex);
byId("search").addEventListener("keydown", (event) => event.key === "Enter" && byId("index").querySelector("a")?.click());
addEventListener("hashchange", show);
addEventListener("resize", show);
document.title = `${data.title}: normkit inspect`;
byId("title").textContent = data.title;
byId("summary").textContent = data.summary;
byId("freshness").append(...prose(data.freshness));
show();

"use strict";

// Names enter the page only as text nodes, through element(), so markup in one stays text.

const { principals, grants, objects } = JSON.parse(document.getElementById("data").textContent);
const [search, matches, tree, detail] = ["search", "matches", "tree", "detail"].map((id) => document.getElementById(id));
const rowsAtOnce = 500;
const matchesShown = 50;

function element(tag, properties, ...contents) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...contents.filter(Boolean));
  return made;
}

const byName = new Intl.Collator(undefined, { numeric: true }).compare;
const count = (n, one, many = one + "s") => `${n.toLocaleString("en")} ${n === 1 ? one : many}`;
const badge = (kind, text) => text && element("span", { className: "badge " + kind }, text);
const personLink = (i) => element("a", { href: "#person-" + i }, principals[i].name);
const objectLink = (i, text = objects[i].path) => element("a", { href: "#object-" + i }, text);
const audienceOf = (grant) => principals[grant.principal].audience;

// Rows that stand out come first: the public and domains, then admins. Indirect access comes last.
const rank = (grant) => (audienceOf(grant) ? 0 : grant.indirect ? 3 : grant.admin ? 1 : 2);

function grantCells(grant, person) {
  const via = person !== undefined && person !== grant.principal;
  return [
    element("span", {}, grant.role, badge("admin", grant.admin && "admin"), badge("wide", audienceOf(grant)), grant.indirect && element("small", {}, element("br"), grant.indirect)),
    element("span", {}, "through " + grant.through, via && ", as a member of ", via && personLink(grant.principal)),
    grant.until,
  ];
}

// A long table is filled on request, so that opening it stays quick.
function table(first, rows, cellsOf) {
  if (rows.length === 0) return element("p", {}, "None.");
  const head = element("tr", {}, ...[first, "Role", "How", "Ends"].map((title) => element("th", {}, title)));
  const body = element("tbody");
  const more = element("button", { onclick: () => fill(rows.length) }, `Show all ${count(rows.length, "row")}`);
  function fill(limit) {
    for (const row of rows.slice(body.rows.length, limit)) {
      body.append(element("tr", {}, ...cellsOf(row).map((cell) => element("td", {}, cell))));
    }
    more.hidden = limit >= rows.length;
  }
  fill(rowsAtOnce);
  return element("div", {}, element("table", {}, element("thead", {}, head), body), more);
}

function objectView(i) {
  const rows = (objects[i].grants ?? []).flatMap((g) => principals[grants[g].principal].reaches.map((person) => ({ person, grant: grants[g] })));
  rows.sort((a, b) => rank(a.grant) - rank(b.grant) || byName(principals[a.person].name, principals[b.person].name));
  return [
    element("h2", {}, objects[i].path, " ", element("small", {}, objects[i].kind)),
    element("p", {}, `Reached by ${count(new Set(rows.map((row) => row.person)).size, "person or account", "people and accounts")}.`),
    table("Who", rows, ({ person, grant }) => [personLink(person), ...grantCells(grant, person)]),
  ];
}

function personView(person) {
  const { name, reaches = [], coveredBy = [] } = principals[person];
  const isTheirs = principals.map((p, i) => i === person || coveredBy.includes(i) || p.reaches?.includes(person));
  const rows = objects.flatMap((o, object) => (o.grants ?? []).filter((g) => isTheirs[grants[g].principal]).map((g) => ({ object, grant: grants[g] })));
  rows.sort((a, b) => rank(a.grant) - rank(b.grant));
  const members = element("p");
  for (const member of reaches.filter((i) => i !== person)) {
    members.append(members.firstChild ? ", " : "Members: ", personLink(member));
  }
  return [
    element("h2", {}, name),
    element("p", {}, `Reaches ${count(new Set(rows.map((row) => row.object)).size, "object")}.`),
    members,
    table("On", rows, ({ object, grant }) => [objectLink(object), ...grantCells(grant, person)]),
  ];
}

function overview() {
  // A role that is both direct and indirect is two entries of grants, and one line here.
  const once = (some) => [...new Map(some.map((g) => [JSON.stringify([g.principal, g.role, g.through]), { ...g, indirect: "" }])).values()];
  const section = (title, test) => [element("h2", {}, title), table("Granted to", once(grants.filter(test)), (g) => [personLink(g.principal), ...grantCells(g)])];
  return [
    ...section("Public and domain-wide access", audienceOf),
    ...section("Admin access", (grant) => grant.admin),
    ...section("Access that ends", (grant) => grant.until),
  ];
}

function show() {
  const [, kind, index] = /^#(person|object)-(\d+)$/.exec(location.hash) ?? [];
  const view = kind === "person" && principals[index] ? personView : kind === "object" && objects[index] ? objectView : overview;
  detail.replaceChildren(...view(Number(index)));
  detail.scrollTop = 0;
}

// A folder's contents are drawn when it is first opened.
function drawTree() {
  const children = objects.map(() => []);
  objects.forEach((o, i) => children[o.parent]?.push(i));
  const list = (some) => some.reduce((ul, i) => (ul.append(item(i)), ul), element("ul"));
  function item(i) {
    const reaching = (objects[i].grants ?? []).map((g) => grants[g]);
    const hasOwnAdmin = reaching.some((grant) => grant.admin && grant.through === objects[i].path);
    const label = [objectLink(i, i === 0 ? objects[i].path : objects[i].name), badge("admin", hasOwnAdmin && "admin"), badge("wide", reaching.map(audienceOf).find(Boolean))];
    if (children[i].length === 0) return element("li", {}, ...label);
    const folder = element("details", { open: i === 0 || objects.length < 100 }, element("summary", {}, ...label));
    folder.ontoggle = () => folder.children.length === 1 && folder.append(list(children[i]));
    return element("li", {}, folder);
  }
  tree.append(element("p", {}, element("a", { href: "#" }, "Overview")), list([0]));
}

const searchable = [
  ...principals.map((p, i) => ({ text: p.name, kind: "", link: () => personLink(i) })),
  ...objects.map((o, i) => ({ text: o.path, kind: o.kind, link: () => objectLink(i) })),
].map((entry) => ({ ...entry, folded: entry.text.toLowerCase() }));
let selected = 0;

function select(index) {
  const options = [...matches.querySelectorAll("[role=option]")];
  selected = Math.max(0, Math.min(index, options.length - 1));
  options.forEach((option, i) => option.setAttribute("aria-selected", i === selected));
  options[selected]?.scrollIntoView({ block: "nearest" });
  search.setAttribute("aria-activedescendant", options[selected]?.id ?? "");
}

function find() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const found = words.length === 0 ? [] : searchable.filter((entry) => words.every((word) => entry.folded.includes(word)));
  found.sort((a, b) => a.text.length - b.text.length); // the closest match is the shortest
  matches.replaceChildren(...found.slice(0, matchesShown).map((entry, i) => element("li", { id: "match-" + i, role: "option" }, entry.link(), " ", element("small", {}, entry.kind))));
  if (words.length > 0 && (found.length === 0 || found.length > matchesShown)) {
    matches.append(element("li", {}, found.length === 0 ? "Nothing matches. Someone without any access is not listed." : `and ${found.length - matchesShown} more`));
  }
  tree.hidden = words.length > 0;
  search.setAttribute("aria-expanded", found.length > 0);
  select(0);
}

search.oninput = find;
search.onkeydown = (event) => {
  const act = {
    ArrowDown: () => select(selected + 1),
    ArrowUp: () => select(selected - 1),
    Enter: () => matches.querySelector("[aria-selected=true] a")?.click(),
    Escape: () => ((search.value = ""), find()),
  }[event.key];
  if (act) {
    event.preventDefault();
    act();
  }
};
document.onkeydown = (event) => {
  if (event.key === "/" && event.target !== search) {
    event.preventDefault();
    search.select();
    search.focus();
  }
};
window.onhashchange = show;
drawTree();
show();

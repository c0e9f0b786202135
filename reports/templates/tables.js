// Sort a table by a heading, and filter its rows by words.
const words = new Intl.Collator(undefined, { numeric: true });

// Numbers come before text, and empty cells last, whichever way the column is sorted.
function compare(a, b, direction) {
  const kind = (cell) => (cell.dataset.value ? 0 : cell.textContent ? 1 : 2);
  if (kind(a) !== kind(b)) return kind(a) - kind(b);
  return direction * (kind(a) ? words.compare(a.textContent, b.textContent) : a.dataset.value - b.dataset.value);
}

function makeSortable(table, heading) {
  const button = Object.assign(document.createElement("button"), { textContent: heading.textContent });
  heading.replaceChildren(button);
  heading.addEventListener("click", () => {
    const direction = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.ariaSort = null;
    heading.ariaSort = direction > 0 ? "ascending" : "descending";
    const at = heading.cellIndex;
    const rows = [...table.tBodies[0].rows].sort((a, b) => compare(a.cells[at], b.cells[at], direction));
    table.tBodies[0].append(...rows);
  });
}

function addFilter(table) {
  const box = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter rows", ariaLabel: "Filter rows" });
  table.parentElement.before(box);
  box.addEventListener("input", () => {
    const wanted = box.value.toLowerCase().split(/\s+/);
    for (const row of table.tBodies[0].rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !wanted.every((word) => text.includes(word));
    }
  });
}

for (const table of document.querySelectorAll("table")) {
  const count = table.tBodies[0].rows.length;
  if (count > 1) for (const heading of table.tHead.rows[0].cells) makeSortable(table, heading);
  if (count > 8) addFilter(table);
}

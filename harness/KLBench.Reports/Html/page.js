"use strict";

const PAGE_ROWS = 100;
const FEW_ROWS = 10;
const SHORT_TEXT = 16;
const collator = new Intl.Collator("en", { numeric: true });

// Text is only ever added as text nodes, so no name can become markup.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const textOf = (cell) => cell.text ?? cell;

function orderOf(cell) {
  const number = cell.order ?? (cell === "" ? NaN : Number(cell));
  return Number.isNaN(number) ? null : number;
}

// Numbers come before text, and empty cells last in either direction.
function compare(first, second, direction) {
  const isEmpty = (cell) => cell === "" || cell === "\u2013";
  if (isEmpty(first) || isEmpty(second)) return isEmpty(first) - isEmpty(second);
  const [x, y] = [orderOf(first), orderOf(second)];
  if (x !== null && y !== null) return direction * Math.sign(x - y);
  if (x !== null || y !== null) return x === null ? 1 : -1;
  return direction * collator.compare(textOf(first), textOf(second));
}

class Grid {
  constructor(host, data) {
    this.data = data;
    this.rows = data.rows.map((cells) => ({ cells, text: cells.slice(0, data.headers.length).map(textOf).join(" ").toLowerCase() }));
    this.page = 0;
    this.filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows", oninput: () => this.show(0) });
    this.filter.hidden = this.rows.length <= FEW_ROWS;
    this.count = element("span", { className: "note" });
    this.previous = element("button", { onclick: () => this.show(this.page - 1) }, "Previous");
    this.next = element("button", { onclick: () => this.show(this.page + 1) }, "Next");
    this.headers = data.headers.map((header, column) =>
      element("th", { className: data.figures[column] ? "figure" : "", onclick: () => this.sort(column) }, element("button", {}, header)));
    this.body = element("tbody");
    host.append(
      element("div", { className: "bar" }, element("strong", {}, data.caption), this.count, this.previous, this.next, this.filter),
      element("div", { className: "scroll" }, element("table", {}, element("thead", {}, element("tr", {}, ...this.headers)), this.body)),
      element("p", { className: "note" }, data.notes));
    this.show(0);
  }

  sort(column) {
    const isAscending = this.headers[column].ariaSort !== "ascending";
    this.headers.forEach((header) => header.removeAttribute("aria-sort"));
    this.headers[column].ariaSort = isAscending ? "ascending" : "descending";
    this.rows.sort((first, second) => compare(first.cells[column], second.cells[column], isAscending ? 1 : -1));
    this.show(0);
  }

  show(page) {
    const words = this.filter.value.toLowerCase().split(/\s+/);
    const kept = this.rows.filter((row) => words.every((word) => row.text.includes(word)));
    const first = page * PAGE_ROWS;
    const shown = kept.slice(first, first + PAGE_ROWS);
    this.page = page;
    this.body.replaceChildren(...shown.map((row) => this.line(row.cells)));
    const isWhole = shown.length === this.rows.length;
    this.count.textContent = isWhole ? "" : kept.length === 0 ? "No rows" : `${first + 1} to ${first + shown.length} of ${kept.length}`;
    this.previous.hidden = this.next.hidden = kept.length <= PAGE_ROWS;
    this.previous.disabled = page === 0;
    this.next.disabled = first + PAGE_ROWS >= kept.length;
  }

  line(cells) {
    const line = element("tr", {}, ...this.data.headers.map((_, column) => {
      const cell = cells[column];
      const className = `${this.data.figures[column] ? "figure" : ""} ${cell.best ? "best" : ""} ${textOf(cell).length <= SHORT_TEXT ? "short" : ""}`.trim();
      return element("td", { className }, textOf(cell), cell.detail ? element("small", {}, cell.detail) : "");
    }));
    if (this.data.details) {
      Object.assign(line, { tabIndex: 0, ariaExpanded: "false", onclick: () => this.toggle(line, cells) });
      line.onkeydown = (event) => event.key === "Enter" ? this.toggle(line, cells) : undefined;
    }
    return line;
  }

  toggle(line, cells) {
    const wasOpen = line.ariaExpanded === "true";
    line.ariaExpanded = String(!wasOpen);
    if (wasOpen) {
      line.nextSibling.remove();
      return;
    }
    const values = cells.slice(this.data.headers.length);
    const facts = this.data.details.flatMap((name, index) => values[index] ? [element("dt", {}, name), element("dd", {}, values[index])] : []);
    line.after(element("tr", {}, element("td", { colSpan: this.data.headers.length }, element("dl", {}, ...facts))));
  }
}

const grids = JSON.parse(document.getElementById("data").textContent);
document.querySelectorAll("[data-grid]").forEach((host) => new Grid(host, grids[host.dataset.grid]));

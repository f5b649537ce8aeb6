// A time series in SVG, with an optional limit above which the line changes colour.

const AXIS_WIDTH = 48;
let chartsMade = 0;

function svgNode(name, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children);
  return node;
}

// The next round number whose half is round too.
function roundUp(value) {
  const magnitude = 10 ** Math.floor(Math.log10(value));
  return magnitude * [1, 2, 3, 4, 6, 8, 10].find(step => step * magnitude >= value * (1 - 1e-9));
}

class Chart {
  #id = `chart-${chartsMade++}`;
  #element;
  #options;
  #points = [];
  #span = 60;
  #pointer = null;

  // Options: title, format, floor (the least top of the axis), limitName, and small for a strip with no time axis.
  constructor(element, options) {
    this.#element = element;
    this.#options = options;
    new ResizeObserver(() => this.#draw()).observe(element);
    element.addEventListener("pointermove", event => this.#point(event.clientX - element.getBoundingClientRect().left));
    element.addEventListener("pointerleave", () => this.#point(null));
  }

  // Each point is { age, value, limit }, oldest first; age and span are seconds.
  show(points, span) {
    this.#points = points;
    this.#span = span;
    this.#draw();
  }

  #point(x) {
    this.#pointer = x;
    this.#draw();
  }

  #draw() {
    const { title, format, floor, small } = this.#options;
    const points = this.#points.filter(point => point.age <= this.#span);
    const width = this.#element.clientWidth;
    const bottom = this.#element.clientHeight - (small ? 5 : 20);
    if (width <= AXIS_WIDTH) return;

    const max = roundUp(Math.max(floor, ...points.map(point => Math.max(point.value, (point.limit ?? 0) * 1.15))));
    const frame = {
      width,
      bottom,
      x: age => width - (age / this.#span) * (width - AXIS_WIDTH),
      y: value => bottom - (value / max) * (bottom - 9),
    };
    const label = points.length ? `${title}: ${format(points.at(-1).value)}` : title;
    this.#element.replaceChildren(svgNode("svg", { role: "img", "aria-label": label },
      ...this.#axes(frame, max),
      ...(points.length ? [...this.#series(frame, points), ...this.#cursor(frame, points)] : [])));
  }

  *#axes({ width, x, y, bottom }, max) {
    const { format, small } = this.#options;
    for (const value of small ? [0, max] : [0, max / 2, max]) {
      yield svgNode("line", { class: "grid", x1: AXIS_WIDTH, x2: width, y1: y(value), y2: y(value) });
      yield svgNode("text", { x: AXIS_WIDTH - 7, y: y(value) + 4, "text-anchor": "end" }, format(value));
    }
    if (small) return;
    yield svgNode("text", { x: x(this.#span), y: bottom + 16 }, `${this.#span / 60} min ago`);
    yield svgNode("text", { x: width, y: bottom + 16, "text-anchor": "end" }, "now");
  }

  *#series({ x, y, bottom }, points) {
    const trace = (list, key) => list.map(point => `${x(point.age).toFixed(1)},${y(point[key]).toFixed(1)}`).join("L");
    const closeAt = (list, level) => `L${x(list.at(-1).age)},${level}L${x(list[0].age)},${level}Z`;
    const line = `M${trace(points, "value")}`;
    const area = line + closeAt(points, bottom);
    yield svgNode("path", { class: "area", d: area });
    yield svgNode("path", { class: "line", d: line });

    const limited = points.filter(point => point.limit != null);
    if (!limited.length) return;
    const limit = `M${trace([{ ...limited[0], age: limited.length === points.length ? this.#span : limited[0].age }, ...limited], "limit")}`;
    yield svgNode("clipPath", { id: this.#id }, svgNode("path", { d: `M${trace(limited, "limit")}${closeAt(limited, 0)}` }));
    yield svgNode("g", { "clip-path": `url(#${this.#id})` },
      svgNode("path", { class: "area over", d: area }),
      svgNode("path", { class: "line over", d: line }));
    yield svgNode("path", { class: "limit", d: limit });
    yield svgNode("text", { class: "label", x: AXIS_WIDTH + 3, y: y(limited[0].limit) - 5 }, this.#options.limitName);
  }

  *#cursor({ width, x, bottom }, points) {
    if (this.#pointer === null) return;
    const distance = point => Math.abs(x(point.age) - this.#pointer);
    const nearest = points.reduce((best, point) => distance(point) < distance(best) ? point : best);
    const at = x(nearest.age);
    const onLeft = at > width / 2;
    yield svgNode("line", { class: "cursor", x1: at, x2: at, y1: 4, y2: bottom });
    yield svgNode("text", { class: "label", x: at + (onLeft ? -6 : 6), y: 20, "text-anchor": onLeft ? "end" : "start" },
      `${this.#options.format(nearest.value)}, ${Math.round(nearest.age)} s ago`);
  }
}

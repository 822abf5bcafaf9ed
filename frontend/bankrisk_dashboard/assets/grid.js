// Cells are built as elements, never as HTML, so that users' text stays text.
window.dashAgGridComponentFunctions = Object.assign({}, window.dashAgGridComponentFunctions, {
  Link: ({ value, data }) =>
    React.createElement(window.dash_core_components.Link, { href: data.link }, value),
  Sparkline: ({ data: { trend } }) => {
    const [width, height, pad] = [96, 24, 2];
    const values = trend.map(([, value]) => value);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const points = trend.map(([along, value]) => [
      pad + along * (width - 2 * pad),
      height - pad - (high > low ? (value - low) / (high - low) : 0.5) * (height - 2 * pad),
    ]);
    if (points.length < 2) return "–";
    const [cx, cy] = points.at(-1);
    const label = `Between ${low.toFixed(0)} and ${high.toFixed(0)} bp`;
    return React.createElement(
      "svg",
      { className: "sparkline", width, height, role: "img", "aria-label": label },
      React.createElement("title", null, label),
      React.createElement("polyline", { points: points.join(" ") }),
      React.createElement("circle", { cx, cy, r: 2 }),
    );
  },
  // Those that the cell has no room for are counted, rather than cut off.
  Flags: ({ data: { flag_notes: notes } }) => {
    const room = 26;
    const fit = notes.map(({ name }) => name).join("  ").length <= room;
    const rest = notes.slice(1).map(({ name }) => name);
    const counted = { name: `+${rest.length}`, description: rest.join(", ") };
    return React.createElement(
      "span",
      { className: "flags" },
      (fit || !rest.length ? notes : [notes[0], counted]).map(({ name, description }) =>
        React.createElement("span", { className: "flag", title: description, key: name }, name),
      ),
    );
  },
});

window.dashAgGridFunctions = Object.assign({}, window.dashAgGridFunctions, {
  // The grid takes the keyboard's focus itself, so a link in a cell would never get its Enter.
  followLink: ({ event }) => {
    if (event.key === "Enter") event.target.querySelector("a")?.click();
    return false;
  },
  formatNumber: (value, decimals, signed) =>
    value === null || value === undefined
      ? "–"
      : value
          .toLocaleString("en-US", {
            minimumFractionDigits: decimals,
            maximumFractionDigits: decimals,
            signDisplay: signed ? "exceptZero" : "negative",
          })
          .replace("-", "−"),
  // A bank without a value goes last whichever way the column is sorted.
  blanksLast: (a, b, _first, _second, descending) =>
    a == null || b == null ? ((a == null) - (b == null)) * (descending ? -1 : 1) : a - b,
});

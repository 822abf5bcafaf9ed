// Cells are built as elements, never as HTML, so that users' text stays text.
window.dashAgGridComponentFunctions = Object.assign({}, window.dashAgGridComponentFunctions, {
  Link: ({ value, data }) =>
    React.createElement(window.dash_core_components.Link, { href: data.link }, value),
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

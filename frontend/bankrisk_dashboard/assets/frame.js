// The header's buttons, and the colour scheme: the user's choice, or else the system's.
(() => {
  // The one place in the browser that knows under which path the service is published.
  window.bankrisk = { address: (path) => document.documentElement.dataset.prefix + path };

  const KEY = "bankrisk-scheme";
  const systemIsDark = window.matchMedia("(prefers-color-scheme: dark)");
  const scheme = () => localStorage.getItem(KEY) ?? (systemIsDark.matches ? "dark" : "light");
  const redraw = () => window.dash_clientside.set_props("scheme", { data: scheme() });

  // This script is in the page's head, so that a dark page does not first flash white.
  document.documentElement.dataset.mantineColorScheme = scheme();
  systemIsDark.addEventListener("change", redraw);

  document.addEventListener("click", async ({ target }) => {
    if (target.dataset.scheme) {
      localStorage.setItem(KEY, target.dataset.scheme);
      redraw();
    } else if (target.id === "sign-out") {
      await fetch(bankrisk.address("/api/v1/session"), { method: "DELETE" });
      window.location.assign(bankrisk.address("/login"));
    }
  });

  // Dash's upload has no way to label its input, which a screen reader then cannot name.
  new MutationObserver(() => {
    document.querySelector("input[type=file]:not([aria-label])")?.setAttribute("aria-label", "Files");
  }).observe(document.documentElement, { childList: true, subtree: true });

  // When a wider window lets a legend take fewer rows, Plotly leaves it lying over the plot.
  let resizing = null;
  const placeLegend = async (plot) => {
    await window.Plotly.Plots.resize(plot);
    if (plot.layout.legend) await window.Plotly.relayout(plot, { "legend.x": plot.layout.legend.x });
  };
  window.addEventListener("resize", () => {
    clearTimeout(resizing);
    const shown = () => [...document.querySelectorAll(".js-plotly-plot")].filter((p) => p.clientWidth);
    resizing = setTimeout(() => shown().forEach(placeLegend), 300);
  });

  window.dash_clientside = Object.assign({}, window.dash_clientside, {
    frame: { scheme, same: (value) => value },
  });
})();

// What has to happen between the server's reply to a callback and Dash's drawing of it.
(() => {
  const plainFetch = window.fetch;
  let grid = null;

  // The grid's script is as large as all the others together, and most pages have no grid.
  const loadGrid = () =>
    (grid ??= new Promise((resolve, reject) => {
      const src = document.documentElement.dataset.gridScript;
      const onerror = (error) => ((grid = null), reject(error));
      const script = Object.assign(document.createElement("script"), { src, onerror });
      script.onload = resolve;
      document.body.append(script);
    }));

  window.fetch = async (...request) => {
    const reply = await plainFetch.apply(window, request);
    // Dash ignores a refused callback, so an ended session would leave a page that no longer reacts.
    if (reply.status === 401) {
      const next = encodeURIComponent(location.pathname + location.search);
      location.assign(bankrisk.address(`/login?next=${next}`));
    }
    if (!window.dash_ag_grid && reply.url.includes("_dash-update-component")) {
      if ((await reply.clone().text()).includes('"dash_ag_grid"')) await loadGrid();
    }
    return reply;
  };
})();

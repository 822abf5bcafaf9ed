// Images are drawn here, from the titled figure that the server also gives to scripted reports.
(() => {
  const plotOf = (chart) => chart.querySelector(".js-plotly-plot");

  // The page's query, with the lines that the user has hidden through the legend.
  const queryOf = (chart, more = {}) => {
    const query = new URLSearchParams(window.location.search);
    const hidden = (plotOf(chart)?.data ?? []).filter((trace) => trace.visible === "legendonly");
    if (hidden.length) query.set("hide", JSON.stringify(hidden.map((trace) => trace.name)));
    for (const [name, value] of Object.entries(more)) if (value) query.set(name, value);
    return query;
  };

  const saveImage = async (chart, format, options) => {
    const address = chart.querySelector(".downloads").dataset.figure;
    const reply = await fetch(`${address}?${queryOf(chart, options)}`);
    if (!reply.ok) throw new Error(await reply.text());
    const figure = await reply.json();
    // A history's zoom is in the URL. That of any other chart is only on the screen.
    for (const [name, axis] of Object.entries(plotOf(chart).layout)) {
      if (/^[xy]axis\d*$/.test(name) && axis.autorange === false) {
        figure.layout[name] = { ...figure.layout[name], range: axis.range, autorange: false };
      }
    }
    await window.Plotly.downloadImage(figure, {
      format,
      filename: reply.headers.get("Content-Disposition").match(/"(.*)\.json"/)[1],
      width: figure.layout.width,
      height: figure.layout.height,
      scale: format === "png" ? 2 : 1,
    });
  };

  const packs = async (request) => {
    const reply = await fetch(bankrisk.address("/api/v1/packs"), request);
    const body = await reply.json();
    if (!reply.ok) throw new Error(body.detail);
    return body.data;
  };

  const offerPacks = async (form) => {
    const names = (await packs()).map(({ name }) => name);
    form.querySelector("datalist").replaceChildren(...names.map((name) => new Option(name)));
  };

  const addToPack = async (chart, { pack, title }) => {
    const path = window.location.pathname.slice(bankrisk.address("").length) || "/";
    const page = `${path}?${queryOf(chart)}`.replace(/\?$/, "");
    const charts = [{ page, chart: chart.dataset.chart, title: title || null }];
    const body = JSON.stringify({ name: pack, charts });
    const saved = await packs({ method: "POST", headers: { "content-type": "application/json" }, body });
    const href = bankrisk.address(`/packs/${saved.id}`);
    const link = Object.assign(document.createElement("a"), { href, className: "added" });
    link.textContent = `Added to ${saved.name}`;
    chart.querySelector(".added")?.remove();
    chart.querySelector(".files").append(link);
  };

  const open = (chart, kind) => {
    const dialog = document.getElementById("dialogs").content.querySelector(`#${kind}-dialog`).cloneNode(true);
    const [form, problem] = [dialog.querySelector("form"), dialog.querySelector(".problem")];
    const complain = (error) => (problem.textContent = error.message);
    form.onsubmit = (event) => {
      event.preventDefault();
      const [given, action] = [Object.fromEntries(new FormData(form)), event.submitter.value];
      if (action === "cancel") return dialog.close();
      const done = kind === "pack" ? addToPack(chart, given) : saveImage(chart, action, given);
      done.then(() => dialog.close(), complain);
    };
    dialog.onclose = () => dialog.remove();
    document.body.append(dialog);
    dialog.showModal();
    if (kind === "pack") offerPacks(form).catch(complain);
  };

  document.addEventListener("click", ({ target }) => {
    const chart = target.closest(".downloads")?.closest(".chart");
    if (!chart) return;
    // A slider changes the URL without the page being drawn again.
    if (target.matches("a[download]")) target.search = queryOf(chart);
    if (target.dataset.dialog) open(chart, target.dataset.dialog);
    if (target.dataset.image) {
      const complain = (error) => window.alert(`Not downloaded: ${error.message}`);
      saveImage(chart, target.dataset.image).catch(complain);
    }
  });
})();

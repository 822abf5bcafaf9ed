// Images are drawn here, from the titled figure that the server also gives to scripted reports.
(() => {
  // Keep what the user has done to the chart: its zoom, and the lines hidden through the legend.
  const asOnScreen = (figure, plot) => {
    for (const [name, axis] of Object.entries(plot.layout)) {
      if (/^[xy]axis\d*$/.test(name) && axis.autorange === false) {
        figure.layout[name] = { ...figure.layout[name], range: axis.range, autorange: false };
      }
    }
    figure.data.forEach((trace, place) => {
      if (plot.data[place]?.visible === "legendonly") trace.visible = false;
    });
    return figure;
  };

  const saveImage = async (button) => {
    const reply = await fetch(button.dataset.figure + window.location.search);
    if (!reply.ok) throw new Error(await reply.text());
    const plot = button.closest(".chart").querySelector(".js-plotly-plot");
    const figure = asOnScreen(await reply.json(), plot);
    const format = button.dataset.image;
    await window.Plotly.downloadImage(figure, {
      format,
      filename: reply.headers.get("Content-Disposition").match(/"(.*)\.json"/)[1],
      width: figure.layout.width,
      height: figure.layout.height,
      scale: format === "png" ? 2 : 1,
    });
  };

  document.addEventListener("click", ({ target }) => {
    // A slider changes the URL without the page being drawn again.
    if (target.matches(".downloads a")) target.search = window.location.search;
    if (target.matches(".downloads button")) {
      saveImage(target).catch((error) => window.alert(`Not downloaded: ${error.message}`));
    }
  });
})();

// Swaps in the curve of the slider's step, which is the figure's second line.
window.dash_clientside = Object.assign({}, window.dash_clientside, {
  whatIf: {
    show(distance, steps, figure) {
      const gap = (step) => Math.abs(step.distance - distance);
      const step = steps.reduce((best, next) => (gap(next) < gap(best) ? next : best));
      const moved = { y: step.rates, name: step.label };
      const data = figure.data.map((line, place) => (place === 1 ? { ...line, ...moved } : line));
      // Noted in the URL without a redraw, so that a shared link or a download shows this step.
      const url = new URL(window.location.href);
      url.searchParams.set("distance", step.distance);
      window.history.replaceState({}, "", url);
      return [{ ...figure, data }, step.reading];
    },
  },
});

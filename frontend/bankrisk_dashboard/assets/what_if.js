// Swaps in the curve of the slider's step, which is the figure's second line.
window.dash_clientside = Object.assign({}, window.dash_clientside, {
  whatIf: {
    show(distance, steps, figure) {
      const gap = (step) => Math.abs(step.distance - distance);
      const step = steps.reduce((best, next) => (gap(next) < gap(best) ? next : best));
      const data = figure.data.map((line, place) => (place === 1 ? { ...line, y: step.rates } : line));
      return [{ ...figure, data }, step.reading];
    },
  },
});

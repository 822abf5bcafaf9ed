// Controls change the URL and nothing else; the server then draws what the URL names.
(() => {
  const go = (url) => {
    if (url.href === window.location.href) return;
    window.history.pushState({}, "", url);
    window.dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
  };

  const withParameters = (parameters) => {
    const url = new URL(window.location.href);
    for (const [name, value] of Object.entries(parameters)) {
      const text = Array.isArray(value) ? value.join(",") : value;
      if (text === null || text === undefined || text === "") url.searchParams.delete(name);
      else url.searchParams.set(name, text);
    }
    return url;
  };

  const day = (moment) => String(moment).slice(0, 10);
  const DOUBLE_CLICK_MILLISECONDS = 320;
  let findLastUsed = null;
  let pendingClick = null;

  // A redraw replaces the control in use; without this, Tab would start again from the top.
  const restoreFocus = () => {
    const control = findLastUsed();
    findLastUsed = null;
    if (!control || document.activeElement !== document.body) return;
    if (!control.matches("button")) control.tabIndex = -1;
    control.focus({ preventScroll: true });
  };

  document.addEventListener("click", ({ target }) => {
    if (!target.dataset.set) return;
    const text = target.textContent;
    const buttons = () => [...document.querySelectorAll("[data-set]")];
    findLastUsed = () => buttons().find((button) => button.textContent === text);
    go(withParameters(JSON.parse(target.dataset.set)));
  });

  window.dash_clientside = Object.assign({}, window.dash_clientside, {
    navigation: {
      setParameter() {
        // Drawing a page also fires this, with each control at the value that it was drawn with.
        for (const control of window.dash_clientside.callback_context.inputs_list[0]) {
          if (JSON.stringify(control.value ?? null) !== control.id.drawn) {
            const name = control.id.parameter;
            const field = `[id*='"parameter":"${name}"']`;
            findLastUsed = () => document.querySelector(field)?.closest(".mantine-InputWrapper-root");
            const preset = name === "start" || name === "end" ? { period: null } : {};
            go(withParameters({ ...preset, [name]: control.value }));
          }
        }
      },
      showClickedDate() {
        const click = window.dash_clientside.callback_context.triggered[0]?.value;
        if (!click) return;
        // It may be the first half of a double click, which zooms out instead.
        const show = () => go(withParameters({ date: day(click.points[0].x) }));
        clearTimeout(pendingClick);
        pendingClick = setTimeout(show, DOUBLE_CLICK_MILLISECONDS);
      },
      zoom() {
        for (const { value } of window.dash_clientside.callback_context.triggered) {
          const ends = [0, 1].map((end) => value?.[`xaxis.range[${end}]`]);
          const [start, end] = ends.map((moment) => moment && day(moment));
          if (!(start && end) && !value?.["xaxis.autorange"]) continue;
          clearTimeout(pendingClick);
          go(withParameters({ period: null, start, end }));
        }
      },
      afterDrawing() {
        document.body.dataset.drawn = window.location.href;
        setTimeout(() => {
          const heading = document.querySelector("main h1")?.textContent;
          document.title = heading ? `${heading} · bankrisk` : "bankrisk";
          if (findLastUsed) restoreFocus();
        }, 100);
      },
      openInstitution(bank) {
        if (!bank) return;
        const url = new URL(document.querySelector("[data-link]").dataset.link, location.origin);
        url.pathname = url.pathname.replace(/ID$/, encodeURIComponent(bank));
        go(url);
      },
    },
  });
})();

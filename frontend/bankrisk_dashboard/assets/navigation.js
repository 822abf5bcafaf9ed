// Controls change the URL and nothing else; the server then draws what the URL names.
(() => {
  const go = (url) => {
    if (url.href === window.location.href) return;
    window.history.pushState({}, "", url);
    window.dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
  };

  const withParameter = (name, value) => {
    const url = new URL(window.location.href);
    const text = Array.isArray(value) ? value.join(",") : value;
    if (text === null || text === undefined || text === "") url.searchParams.delete(name);
    else url.searchParams.set(name, text);
    return url;
  };

  let lastChanged = null;

  // A redraw replaces the control in use; without this, Tab would start again from the top.
  const restoreFocus = () => {
    const control = document.querySelector(`[id*='"parameter":"${lastChanged}"']`);
    const wrapper = control?.closest(".mantine-InputWrapper-root");
    lastChanged = null;
    if (!wrapper || document.activeElement !== document.body) return;
    wrapper.tabIndex = -1;
    wrapper.focus({ preventScroll: true });
  };

  window.dash_clientside = Object.assign({}, window.dash_clientside, {
    navigation: {
      setParameter() {
        // Drawing a page also fires this, with each control at the value that it was drawn with.
        for (const control of window.dash_clientside.callback_context.inputs_list[0]) {
          if (JSON.stringify(control.value ?? null) !== control.id.drawn) {
            lastChanged = control.id.parameter;
            go(withParameter(control.id.parameter, control.value));
          }
        }
      },
      showClickedDate() {
        const click = window.dash_clientside.callback_context.triggered[0]?.value;
        if (click) go(withParameter("date", String(click.points[0].x).slice(0, 10)));
      },
      afterDrawing() {
        document.body.dataset.drawn = window.location.href;
        setTimeout(() => {
          const heading = document.querySelector("main h1")?.textContent;
          document.title = heading ? `${heading} · bankrisk` : "bankrisk";
          if (lastChanged) restoreFocus();
        }, 100);
      },
      openInstitution(link) {
        if (link) go(new URL(link, window.location.origin));
      },
    },
  });
})();

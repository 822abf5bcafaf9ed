// What has to happen between the server's reply to a callback and Dash's drawing of it.
(() => {
  const plainFetch = window.fetch;

  window.fetch = async (...request) => {
    const reply = await plainFetch.apply(window, request);
    // Dash ignores a refused callback, so an ended session would leave a page that no longer reacts.
    if (reply.status === 401) {
      const next = encodeURIComponent(location.pathname + location.search);
      location.assign(bankrisk.address(`/login?next=${next}`));
    }
    return reply;
  };
})();

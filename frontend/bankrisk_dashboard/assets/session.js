// Dash ignores a refused callback, so an ended session would leave a page that no longer reacts.
(function () {
  const plainFetch = window.fetch;
  window.fetch = async function (...request) {
    const reply = await plainFetch.apply(window, request);
    if (reply.status === 401) {
      location.assign("/login?next=" + encodeURIComponent(location.pathname + location.search));
    }
    return reply;
  };
})();
